import java.security.cert.X509Certificate;
import java.util.*;
import javax.crypto.spec.SecretKeySpec;
import org.apache.ws.security.*;
import org.apache.ws.security.handler.RequestData;
import org.apache.ws.security.message.*;
import org.apache.ws.security.message.token.SecurityContextToken;
import org.apache.ws.security.processor.EncryptedKeyProcessor;
import org.apache.xml.security.keys.KeyInfo;
import org.apache.xml.security.signature.XMLSignature;
import org.apache.xml.security.transforms.Transforms;
import org.apache.xml.security.transforms.params.InclusiveNamespaces;
import org.w3c.dom.*;

/** Debian's WSS4J has no SAML classes. Santuario signs and verifies assertions here, and WSS4J gets their keys. */
class Assertions {
  static final String CONFIRMATION = "subject-confirmation";

  /** Signs the document's assertion as "issuer". A `secret` goes into its KeyInfo first, encrypted for "java". */
  static void issue(Document document, Map<String, String> step) throws Exception {
    Element assertion = Dom.first(document, "Assertion");
    if (step.containsKey("secret")) {
      var key = new WSSecEncryptedKey();
      key.setUserInfo("java");
      key.setKeyIdentifierType(WSConstants.THUMBPRINT_IDENTIFIER);
      key.setEphemeralKey(Peer.bytes(step.get("secret")));
      key.setSymmetricKey(new SecretKeySpec(Peer.bytes(step.get("secret")), "AES"));
      key.prepare(document, Peer.CRYPTO);
      Dom.first(assertion, "KeyInfo").appendChild(key.getEncryptedKeyElement());
      document.normalizeDocument();
    }
    markId(assertion);
    var signature = new XMLSignature(document, "", XMLSignature.ALGO_ID_SIGNATURE_RSA_SHA256, WSConstants.C14N_EXCL_OMIT_COMMENTS);
    assertion.insertBefore(signature.getElement(), isVersion2(assertion) ? Dom.child(assertion, "Subject") : null);
    var transforms = new Transforms(document);
    transforms.addTransform(Transforms.TRANSFORM_ENVELOPED_SIGNATURE);
    transforms.addTransform(WSConstants.C14N_EXCL_OMIT_COMMENTS, new InclusiveNamespaces(document, "xs").getElement());
    signature.addDocument("#" + Dom.idOf(assertion), transforms, "http://www.w3.org/2001/04/xmlenc#sha256");
    signature.sign(Peer.privateKey("issuer"));
    if (step.containsKey("hide")) hide(document, assertion);
  }

  /** Encrypts it for "java", so that the client cannot read it. */
  static void hide(Document document, Element assertion) throws WSSecurityException {
    var encryption = new WSSecEncrypt();
    encryption.setUserInfo("java");
    encryption.setEmbedEncryptedKey(true);
    encryption.prepare(document, Peer.CRYPTO);
    encryption.encryptForRef(null, List.of(new WSEncryptionPart("Assertion", assertion.getNamespaceURI(), "Element")));
  }

  /** Verifies the issuer's signature, and gives the confirmed key as a result that WSS4J can resolve references to. */
  static WSSecurityEngineResult confirm(Element assertion, RequestData data, WSDocInfo info) throws WSSecurityException {
    try {
      markId(assertion);
      if (!new XMLSignature(Dom.child(assertion, "Signature"), "").checkSignatureValue(Peer.publicKey("issuer"))) {
        throw new SecurityException("The issuer's signature does not verify");
      }
      Element confirmation = Dom.first(assertion, "SubjectConfirmation");
      Element keyInfo = Dom.first(confirmation, "KeyInfo");
      Element encryptedKey = Dom.first(confirmation, "EncryptedKey");
      var result = new WSSecurityEngineResult(WSConstants.ST_SIGNED);
      if (encryptedKey != null) {
        var unwrapped = new EncryptedKeyProcessor().handleToken(encryptedKey, data, info).get(0);
        result = new WSSecurityEngineResult(WSConstants.SCT, new SecurityContextToken(assertion.getOwnerDocument()));
        result.put(WSSecurityEngineResult.TAG_SECRET, unwrapped.get(WSSecurityEngineResult.TAG_SECRET));
      } else if (keyInfo != null) {
        result = new WSSecurityEngineResult(WSConstants.BST);
        result.put(WSSecurityEngineResult.TAG_X509_CERTIFICATES, new X509Certificate[] {new KeyInfo(keyInfo, "").getX509Certificate()});
        result.put(WSSecurityEngineResult.TAG_VALIDATED_TOKEN, true);
      }
      result.put(WSSecurityEngineResult.TAG_ID, Dom.idOf(assertion));
      result.put(CONFIRMATION, isVersion2(assertion)
          ? "SAML 2.0 " + Dom.tail(confirmation.getAttribute("Method"))
          : "SAML 1.1 " + Dom.tail(Dom.child(confirmation, "ConfirmationMethod").getTextContent()));
      return result;
    } catch (Exception error) {
      throw new WSSecurityException("The assertion is refused", error);
    }
  }

  /** The SAML token profile's rules for a SecurityTokenReference. */
  static void checkReference(Element reference, Element assertion) throws WSSecurityException {
    Element identifier = Dom.child(reference, "KeyIdentifier");
    String valueType = isVersion2(assertion) ? WSConstants.WSS_SAML2_KI_VALUE_TYPE : WSConstants.WSS_SAML_KI_VALUE_TYPE;
    String tokenType = isVersion2(assertion) ? WSConstants.WSS_SAML2_TOKEN_TYPE : WSConstants.WSS_SAML_TOKEN_TYPE;
    boolean isSound = identifier == null
        ? isVersion2(assertion)
        : identifier.getAttribute("ValueType").equals(valueType) && !identifier.hasAttribute("EncodingType");
    if (!isSound || !reference.getAttributeNS(WSConstants.WSSE11_NS, "TokenType").equals(tokenType)) {
      throw new WSSecurityException("The reference to an assertion breaks the SAML token profile");
    }
  }

  static boolean isVersion2(Element assertion) {
    return assertion.getNamespaceURI().equals(WSConstants.SAML2_NS);
  }

  static void markId(Element assertion) {
    assertion.setIdAttributeNS(null, isVersion2(assertion) ? "ID" : "AssertionID", true);
  }
}
