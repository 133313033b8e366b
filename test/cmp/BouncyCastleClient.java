import java.math.BigInteger;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URL;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.SecureRandom;
import java.security.Security;
import java.util.Arrays;
import java.util.Date;
import org.bouncycastle.asn1.ASN1Encodable;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.cmp.*;
import org.bouncycastle.asn1.crmf.*;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.*;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.cmp.*;
import org.bouncycastle.cert.crmf.*;
import org.bouncycastle.cert.crmf.jcajce.*;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.operator.*;
import org.bouncycastle.operator.jcajce.*;
import org.bouncycastle.pkcs.jcajce.*;

/**
 * Runs ir, certConf, kur and certConf under each kind of MAC, checks every reply, and prints the
 * serials. Arguments: URL, reference, secret.
 */
public class BouncyCastleClient {
  static final SecureRandom RANDOM = new SecureRandom();

  final String url;
  final String reference;
  final char[] secret;
  final String macScheme;
  final X500Name subject;

  X509CertificateHolder ca;
  X509CertificateHolder certificate;
  KeyPair key;
  byte[] transactionId;
  byte[] recipientNonce;

  public static void main(String[] args) throws Exception {
    Security.addProvider(new BouncyCastleProvider());
    for (String macScheme : new String[] {"PBM", "PBMAC1"}) {
      BouncyCastleClient client = new BouncyCastleClient(args, macScheme);
      client.enroll(PKIBody.TYPE_INIT_REQ);
      client.enroll(PKIBody.TYPE_KEY_UPDATE_REQ);
    }
  }

  BouncyCastleClient(String[] args, String macScheme) {
    this.url = args[0];
    this.reference = args[1];
    this.secret = args[2].toCharArray();
    this.macScheme = macScheme;
    this.subject = new X500Name("CN=" + macScheme + ",O=Bouncy Castle");
  }

  void enroll(int type) throws Exception {
    transactionId = nonce();
    recipientNonce = null;
    KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
    generator.initialize(384);
    KeyPair newKey = generator.generateKeyPair();
    BigInteger requestId = new BigInteger(100, RANDOM);

    PKIBody reply = exchange(new PKIBody(type, request(requestId, newKey)), type + 1);
    CertRepMessage content = CertRepMessage.getInstance(reply.getContent());
    CertResponse response = content.getResponse()[0];
    require(response.getCertReqId().getValue().equals(requestId), "certReqId");
    require(response.getStatus().getStatus().intValue() == PKIStatus.GRANTED, "status");
    if (ca == null) ca = holder(content.getCaPubs()[0]);
    X509CertificateHolder issued =
        holder(response.getCertifiedKeyPair().getCertOrEncCert().getCertificate());
    require(issued.isSignatureValid(caVerifier()), "certificate signature");
    require(Arrays.equals(issued.getSubject().getEncoded(), subject.getEncoded()), "subject");

    CertificateConfirmationContent confirmation =
        new CertificateConfirmationContentBuilder()
            .addAcceptedCertificate(issued, requestId)
            .build(new JcaDigestCalculatorProviderBuilder().build());
    exchange(
        new PKIBody(PKIBody.TYPE_CERT_CONFIRM, confirmation.toASN1Structure()),
        PKIBody.TYPE_CONFIRM);
    certificate = issued;
    key = newKey;
    System.out.println(issued.getSerialNumber().toString(16));
  }

  CertReqMessages request(BigInteger requestId, KeyPair newKey) throws Exception {
    CertificateRequestMessageBuilder builder =
        new JcaCertificateRequestMessageBuilder(requestId)
            .setPublicKey(newKey.getPublic())
            .setSubject(subject)
            .setProofOfPossessionSigningKeySigner(signer(newKey));
    if (certificate != null) {
      CertId old =
          new CertId(new GeneralName(certificate.getIssuer()), certificate.getSerialNumber());
      builder.addControl(
          new Control() {
            public ASN1ObjectIdentifier getType() {
              return CRMFObjectIdentifiers.id_regCtrl.branch("5");
            }

            public ASN1Encodable getValue() {
              return old;
            }
          });
    }
    return new CertReqMessages(builder.build().toASN1Structure());
  }

  PKIBody exchange(PKIBody body, int expectedType) throws Exception {
    byte[] senderNonce = nonce();
    ProtectedPKIMessageBuilder builder =
        new ProtectedPKIMessageBuilder(new GeneralName(subject), PKIHeader.NULL_NAME)
            .setMessageTime(new Date())
            .setTransactionID(transactionId)
            .setSenderNonce(senderNonce)
            .setRecipNonce(recipientNonce)
            .setBody(body);
    ProtectedPKIMessage request =
        certificate == null
            ? builder.setSenderKID(reference.getBytes()).build(mac())
            : builder.addCMPCertificate(certificate).build(signer(key));

    ProtectedPKIMessage reply = post(request);
    require(reply.getBody().getType() == expectedType, "body type " + reply.getBody().getType());
    require(certificate == null ? hasGoodMac(reply) : reply.verify(caVerifier()), "protection");
    PKIHeader header = reply.getHeader();
    require(Arrays.equals(header.getTransactionID().getOctets(), transactionId), "transactionID");
    require(Arrays.equals(header.getRecipNonce().getOctets(), senderNonce), "recipNonce");
    recipientNonce = header.getSenderNonce().getOctets();
    return reply.getBody();
  }

  ProtectedPKIMessage post(ProtectedPKIMessage request) throws Exception {
    HttpURLConnection http = (HttpURLConnection) new URL(url).openConnection(Proxy.NO_PROXY);
    http.setDoOutput(true);
    http.setRequestProperty("Content-Type", "application/pkixcmp");
    http.getOutputStream().write(request.toASN1Structure().getEncoded());
    return new ProtectedPKIMessage(new GeneralPKIMessage(http.getInputStream().readAllBytes()));
  }

  MacCalculator mac() throws Exception {
    return macScheme.equals("PBM")
        ? new PKMACBuilder(new JcePKMACValuesCalculator()).build(secret)
        : new JcePBMac1CalculatorBuilder("HmacSHA256", 256).setProvider("BC").build(secret);
  }

  boolean hasGoodMac(ProtectedPKIMessage reply) throws Exception {
    PBEMacCalculatorProvider provider =
        macScheme.equals("PBM")
            ? new PKMACBuilder(new JcePKMACValuesCalculator())
            : new JcePBMac1CalculatorProviderBuilder().setProvider("BC").build();
    return reply.verify(provider, secret);
  }

  ContentVerifierProvider caVerifier() throws Exception {
    return new JcaContentVerifierProviderBuilder().build(ca);
  }

  static ContentSigner signer(KeyPair key) throws Exception {
    return new JcaContentSignerBuilder("SHA384withECDSA").build(key.getPrivate());
  }

  static X509CertificateHolder holder(CMPCertificate certificate) {
    return new X509CertificateHolder(certificate.getX509v3PKCert());
  }

  static byte[] nonce() {
    byte[] nonce = new byte[16];
    RANDOM.nextBytes(nonce);
    return nonce;
  }

  static void require(boolean isRight, String what) {
    if (!isRight) throw new IllegalStateException("Wrong " + what);
  }
}
