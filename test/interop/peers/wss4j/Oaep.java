import java.security.Key;
import java.util.Map;
import javax.crypto.KeyGenerator;
import org.apache.xml.security.encryption.XMLCipher;
import org.apache.xml.security.keys.KeyInfo;
import org.w3c.dom.Document;

/** WSS4J 1.6 predates the RSA-OAEP of XML Encryption 1.1, so Santuario does that alone. */
class Oaep {
  static void encrypt(Document document, Map<String, String> step) throws Exception {
    var generator = KeyGenerator.getInstance("AES");
    generator.init(256);
    Key key = generator.generateKey();
    var wrap = XMLCipher.getInstance(XMLCipher.RSA_OAEP_11, null, XMLCipher.SHA256);
    wrap.init(XMLCipher.WRAP_MODE, Peer.publicKey("node"));
    var cipher = XMLCipher.getInstance(XMLCipher.AES_256_GCM);
    cipher.init(XMLCipher.ENCRYPT_MODE, key);
    var keyInfo = new KeyInfo(document);
    keyInfo.add(wrap.encryptKey(document, key, "http://www.w3.org/2009/xmlenc11#" + step.get("mask"), null));
    cipher.getEncryptedData().setKeyInfo(keyInfo);
    cipher.doFinal(document, Dom.first(document, "Body"), true);
  }

  static void decrypt(Document document) throws Exception {
    var unwrap = XMLCipher.getInstance();
    unwrap.init(XMLCipher.UNWRAP_MODE, Peer.privateKey("java"));
    Key key = unwrap.decryptKey(unwrap.loadEncryptedKey(Dom.first(document, "EncryptedKey")), XMLCipher.AES_256_GCM);
    var cipher = XMLCipher.getInstance();
    cipher.init(XMLCipher.DECRYPT_MODE, key);
    cipher.doFinal(document, Dom.first(document, "Body"), true);
  }
}
