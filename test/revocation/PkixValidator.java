import java.io.FileInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.*;
import java.util.*;

/**
 * Java's PKIX validator, with revocation checked by the files given and never over the network.
 * Each argument is "certificate:roots:status", where status is CRLs or an OCSP response (.ocsp).
 * It prints OK or the reason for refusal, one line for each.
 */
public class PkixValidator {
  public static void main(String[] cases) throws Exception {
    for (String each : cases) {
      String[] files = each.split(":");
      System.out.println(validate(files[0], files[1], files[2]));
    }
  }

  static String validate(String leafFile, String rootsFile, String statusFile) throws Exception {
    CertificateFactory factory = CertificateFactory.getInstance("X.509");
    X509Certificate leaf = (X509Certificate) factory.generateCertificate(new FileInputStream(leafFile));
    Set<TrustAnchor> anchors = new HashSet<>();
    for (Certificate root : factory.generateCertificates(new FileInputStream(rootsFile))) {
      anchors.add(new TrustAnchor((X509Certificate) root, null));
    }

    CertPathValidator validator = CertPathValidator.getInstance("PKIX");
    PKIXParameters parameters = new PKIXParameters(anchors);
    if (statusFile.endsWith(".ocsp")) {
      PKIXRevocationChecker checker = (PKIXRevocationChecker) validator.getRevocationChecker();
      checker.setOptions(EnumSet.of(PKIXRevocationChecker.Option.NO_FALLBACK));
      checker.setOcspResponses(Map.of(leaf, Files.readAllBytes(Path.of(statusFile))));
      parameters.addCertPathChecker(checker);
    } else {
      Collection<? extends CRL> crls = factory.generateCRLs(new FileInputStream(statusFile));
      parameters.addCertStore(CertStore.getInstance("Collection", new CollectionCertStoreParameters(crls)));
    }
    try {
      validator.validate(factory.generateCertPath(List.of(leaf)), parameters);
      return "OK";
    } catch (CertPathValidatorException refusal) {
      return refusal.getReason().toString();
    }
  }
}
