import java.io.FileInputStream;
import java.security.cert.*;
import java.util.*;

/**
 * Java's PKIX validator, which fetches each CRL from the certificate's own distribution points.
 * The arguments are the root and then the certificates. It prints OK or the reason for refusal.
 */
public class CdpValidator {
  public static void main(String[] files) throws Exception {
    CertificateFactory factory = CertificateFactory.getInstance("X.509");
    X509Certificate root = (X509Certificate) factory.generateCertificate(new FileInputStream(files[0]));
    CertPathValidator validator = CertPathValidator.getInstance("PKIX");
    for (String file : Arrays.asList(files).subList(1, files.length)) {
      PKIXRevocationChecker checker = (PKIXRevocationChecker) validator.getRevocationChecker();
      checker.setOptions(EnumSet.of(PKIXRevocationChecker.Option.PREFER_CRLS, PKIXRevocationChecker.Option.NO_FALLBACK));
      PKIXParameters parameters = new PKIXParameters(Set.of(new TrustAnchor(root, null)));
      parameters.addCertPathChecker(checker);
      try {
        validator.validate(factory.generateCertPath(List.of(factory.generateCertificate(new FileInputStream(file)))), parameters);
        System.out.println("OK");
      } catch (CertPathValidatorException refusal) {
        System.out.println(refusal.getReason());
      }
    }
  }
}
