// Enrolls over SCEP with Bouncy Castle's CMS, which writes BER, and prints the certificate.
// Arguments: the SCEP URL, the CA certificate's file, the challenge password.
import java.io.*;
import java.math.BigInteger;
import java.net.*;
import java.security.*;
import java.security.cert.*;
import java.util.Date;
import org.bouncycastle.asn1.*;
import org.bouncycastle.asn1.cms.Attribute;
import org.bouncycastle.asn1.cms.AttributeTable;
import org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.cms.*;
import org.bouncycastle.cms.jcajce.*;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.bouncycastle.pkcs.jcajce.JcaPKCS10CertificationRequestBuilder;

public class BouncyCastleClient {
  static final X500Name NAME = new X500Name("CN=bouncy");
  static final String SIGNATURE = "SHA256withRSA";

  public static void main(String[] args) throws Exception {
    var factory = CertificateFactory.getInstance("X.509");
    var ca = (X509Certificate) factory.generateCertificate(new FileInputStream(args[1]));
    var generator = KeyPairGenerator.getInstance("RSA");
    generator.initialize(2048);
    var keys = generator.generateKeyPair();

    var reply = new CMSSignedData(post(args[0], sign(envelope(ca, keys, args[2]), keys)));
    var verifier = new JcaSimpleSignerInfoVerifierBuilder().build(ca);
    if (!reply.getSignerInfos().iterator().next().verify(verifier)) throw new SignatureException();

    var envelope = new CMSEnvelopedData((byte[]) reply.getSignedContent().getContent());
    var recipient = envelope.getRecipientInfos().iterator().next();
    var bundle = recipient.getContent(new JceKeyTransEnvelopedRecipient(keys.getPrivate()));
    try (var out = new JcaPEMWriter(new OutputStreamWriter(System.out))) {
      out.writeObject(new CMSSignedData(bundle).getCertificates().getMatches(null).iterator().next());
    }
  }

  static byte[] envelope(X509Certificate ca, KeyPair keys, String password) throws Exception {
    var request = new JcaPKCS10CertificationRequestBuilder(NAME, keys.getPublic())
        .addAttribute(PKCSObjectIdentifiers.pkcs_9_at_challengePassword, new DERUTF8String(password))
        .build(new JcaContentSignerBuilder(SIGNATURE).build(keys.getPrivate()));
    var generator = new CMSEnvelopedDataGenerator();
    generator.addRecipientInfoGenerator(new JceKeyTransRecipientInfoGenerator(ca));
    var cipher = new JceCMSContentEncryptorBuilder(CMSAlgorithm.AES128_CBC).build();
    return generator.generate(new CMSProcessableByteArray(request.getEncoded()), cipher).getEncoded();
  }

  static byte[] sign(byte[] envelope, KeyPair keys) throws Exception {
    var now = new Date();
    var later = new Date(now.getTime() + 3_600_000);
    var own = new JcaX509v3CertificateBuilder(NAME, BigInteger.ONE, now, later, NAME, keys.getPublic())
        .build(new JcaContentSignerBuilder(SIGNATURE).build(keys.getPrivate()));
    var header = new ASN1EncodableVector();
    header.add(attribute("2", new DERPrintableString("19")));
    header.add(attribute("5", new DEROctetString(new byte[16])));
    header.add(attribute("7", new DERPrintableString("bouncy")));

    var generator = new CMSSignedDataGenerator();
    generator.addCertificate(own);
    generator.addSignerInfoGenerator(new JcaSimpleSignerInfoGeneratorBuilder()
        .setSignedAttributeGenerator(new AttributeTable(header))
        .build(SIGNATURE, keys.getPrivate(), own));
    return generator.generate(new CMSProcessableByteArray(envelope), true).getEncoded();
  }

  static Attribute attribute(String arc, ASN1Encodable value) {
    return new Attribute(new ASN1ObjectIdentifier("2.16.840.1.113733.1.9." + arc), new DERSet(value));
  }

  static InputStream post(String url, byte[] message) throws Exception {
    var target = URI.create(url + "?operation=PKIOperation").toURL();
    var connection = target.openConnection(Proxy.NO_PROXY);
    connection.setDoOutput(true);
    connection.getOutputStream().write(message);
    return connection.getInputStream();
  }
}
