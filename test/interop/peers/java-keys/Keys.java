import java.io.*;
import java.nio.charset.StandardCharsets;
import java.nio.file.*;
import java.security.*;
import java.security.cert.*;
import java.security.spec.*;
import java.util.Base64;
import javax.crypto.Cipher;
import javax.crypto.spec.*;
import javax.security.auth.x500.X500Principal;

/** Answers each line of a file with a line. A line is a verb and its arguments, with spaces between; bytes are base64. */
public class Keys {
  public static void main(String[] args) throws Exception {
    for (String line : Files.readAllLines(Path.of(args[0]))) System.out.println(answer(line.split(" ")));
  }

  static String answer(String[] words) throws Exception {
    if (words[0].equals("issuer")) {
      X500Principal name = new X500Principal(new String(bytes(words[2]), StandardCharsets.UTF_8));
      return String.valueOf(name.equals(certificate(words[1]).getIssuerX500Principal()));
    }
    boolean isOaep = words.length > 3;
    Cipher cipher = Cipher.getInstance(isOaep ? "RSA/ECB/OAEPPadding" : "RSA/ECB/PKCS1Padding");
    OAEPParameterSpec oaep =
        isOaep ? new OAEPParameterSpec(words[3], "MGF1", new MGF1ParameterSpec(words[4]), PSource.PSpecified.DEFAULT) : null;
    if (words[0].equals("wrap")) cipher.init(Cipher.ENCRYPT_MODE, certificate(words[1]).getPublicKey(), oaep);
    else cipher.init(Cipher.DECRYPT_MODE, KeyFactory.getInstance("RSA").generatePrivate(new PKCS8EncodedKeySpec(bytes(words[1]))), oaep);
    return Base64.getEncoder().encodeToString(cipher.doFinal(bytes(words[2])));
  }

  static byte[] bytes(String base64) {
    return Base64.getDecoder().decode(base64);
  }

  static X509Certificate certificate(String base64) throws Exception {
    return (X509Certificate) CertificateFactory.getInstance("X.509").generateCertificate(new ByteArrayInputStream(bytes(base64)));
  }
}
