import java.util.*;
import org.apache.ws.security.*;
import org.apache.ws.security.message.*;
import org.apache.ws.security.message.token.Reference;
import org.apache.ws.security.message.token.SecurityTokenReference;
import org.apache.ws.security.util.WSSecurityUtil;
import org.w3c.dom.*;

/**
 * Has WSS4J secure a message, step by step. Each step puts its elements first in the header. A step with `secret` uses
 * a key that both sides know, and one with `derive` a key of that length which is derived from it.
 */
class Sender {
  final Document document;
  final WSSecHeader header = new WSSecHeader();
  final WSSConfig config = WSSConfig.getNewInstance();
  Map<String, String> step;

  Sender(Document document) {
    this.document = document;
  }

  void apply(Map<String, String> step) throws Exception {
    this.step = step;
    header.insertSecurityHeader(document);
    // Under the profile, WSS4J lists the prefixes in scope for exclusive canonicalisation.
    config.setWsiBSPCompliant(!"false".equals(step.get("prefixList")));
    switch (step.get("do")) {
      case "timestamp" -> timestamp();
      case "user" -> user();
      case "confirm" -> new WSSecSignatureConfirmation(config)
          .build(document, step.containsKey("value") ? Peer.bytes(step.get("value")) : null, header);
      case "sign" -> {
        if (step.containsKey("derive")) signDerived();
        else sign();
        putFirst("SignatureConfirmation");
      }
      case "encrypt" -> {
        if (step.containsKey("derive")) encryptDerived();
        else encrypt();
      }
      case "strict" -> declareBeforeUse();
      default -> throw new IllegalArgumentException(step.get("do"));
    }
  }

  void timestamp() {
    var timestamp = new WSSecTimestamp(config);
    timestamp.setTimeToLive(Integer.parseInt(step.getOrDefault("seconds", "300")));
    timestamp.build(document, header);
  }

  void user() {
    var token = new WSSecUsernameToken(config);
    token.setPasswordType(step.containsKey("digest") ? WSConstants.PASSWORD_DIGEST : WSConstants.PASSWORD_TEXT);
    token.setUserInfo(step.get("username"), step.get("password"));
    token.build(document, header);
  }

  void sign() throws Exception {
    var signature = new WSSecSignature(config);
    if (step.containsKey("secret")) {
      signature.setKeyIdentifierType(WSConstants.CUSTOM_SYMM_SIGNING);
      signature.setSecurityTokenReference(secretReference());
      signature.setSecretKey(Peer.bytes(step.get("secret")));
    } else {
      signature.setUserInfo(step.getOrDefault("signer", "java"), Peer.KEY_PASSWORD);
      signature.setKeyIdentifierType(keyReference("BST_DIRECT_REFERENCE"));
      signature.setUseSingleCertificate(!step.containsKey("path"));
    }
    signature.setSignatureAlgorithm(signatureAlgorithm());
    signature.setDigestAlgo(digest());
    signature.setSigCanonicalization(step.getOrDefault("c14n", WSConstants.C14N_EXCL_OMIT_COMMENTS));
    signature.prepare(document, Peer.CRYPTO, header);
    // The token is put in place before it can be signed, and then moved ahead of the signature.
    signature.prependBSTElementToHeader(header);
    var parts = parts("Body,Timestamp");
    for (var part : parts) if (part.getName().equals("STRTransform")) part.setId(signature.getSecurityTokenReferenceURI());
    signature.computeSignature(signature.addReferencesToSign(parts, header));
    signature.prependBSTElementToHeader(header);
  }

  void signDerived() throws Exception {
    var signature = new WSSecDKSign(config);
    var key = derive(signature);
    signature.setSignatureAlgorithm(signatureAlgorithm());
    signature.setDigestAlgorithm(digest());
    signature.setParts(parts("Body,Timestamp"));
    signature.build(document, header);
    if (key != null) key.prependToHeader(header);
  }

  void encrypt() throws Exception {
    var encryption = new WSSecEncrypt(config);
    encryption.setSymmetricEncAlgorithm(cipher());
    if (step.containsKey("secret")) {
      encryption.setSecurityTokenReference(secretReference());
      encryption.setSymmetricKey(WSSecurityUtil.prepareSecretKey(cipher(), Peer.bytes(step.get("secret"))));
      encryption.setEncryptSymmKey(false);
    } else {
      address(encryption);
    }
    encryption.setParts(parts("Body"));
    encryption.build(document, Peer.CRYPTO, header);
  }

  void encryptDerived() throws Exception {
    var encryption = new WSSecDKEncrypt(config);
    encryption.setSymmetricEncAlgorithm(cipher());
    var key = derive(encryption);
    encryption.setParts(parts("Body"));
    encryption.build(document, header);
    if (key != null) key.prependToHeader(header);
  }

  void address(WSSecEncryptedKey key) throws Exception {
    key.setUserInfo(step.getOrDefault("recipient", "node"));
    key.setKeyIdentifierType(keyReference("ISSUER_SERIAL"));
    key.setKeyEncAlgo(WSConstants.ENC_NS + step.getOrDefault("transport", "rsa-oaep-mgf1p"));
    if (step.containsKey("digest")) key.setDigestAlgorithm(digest());
  }

  /** Without a `secret`, the key is derived from a new EncryptedKey, which is returned. */
  WSSecEncryptedKey derive(WSSecDerivedKeyBase derived) throws Exception {
    derived.setWscVersion("2005/02".equals(step.get("version")) ? 1 : 2);
    derived.setDerivedKeyLength(Integer.parseInt(step.get("derive")));
    if (step.containsKey("secret")) {
      derived.setExternalKey(Peer.bytes(step.get("secret")), secretReference().getElement());
      return null;
    }
    var key = new WSSecEncryptedKey(config);
    address(key);
    key.prepare(document, Peer.CRYPTO);
    derived.setExternalKey(key.getEphemeralKey(), key.getId());
    derived.setCustomValueType(WSConstants.WSS_ENC_KEY_VALUE_TYPE);
    return key;
  }

  /** Names a token of the request: its EncryptedKey by `sha1`, an assertion by `identifier`, or a context by `uri`. */
  SecurityTokenReference secretReference() throws WSSecurityException {
    var reference = new SecurityTokenReference(document);
    if (step.containsKey("uri")) {
      var pointer = new Reference(document);
      pointer.setURI(step.get("uri"));
      pointer.setValueType(step.get("valueType"));
      reference.setReference(pointer);
    } else if (step.containsKey("identifier")) {
      reference.addTokenType(step.get("tokenType"));
      reference.setKeyIdentifier(step.get("valueType"), step.get("identifier"));
    } else {
      reference.addTokenType(WSConstants.WSS_ENC_KEY_VALUE_TYPE);
      reference.setKeyIdentifier(SecurityTokenReference.ENC_KEY_SHA1_URI, step.get("sha1"), true);
    }
    return reference;
  }

  /** The Strict layout, as WCF writes it: an EncryptedKey leaves its ReferenceList behind. */
  void declareBeforeUse() {
    Element security = header.getSecurityHeader();
    for (Element key : Dom.all(security, "EncryptedKey")) {
      Element list = Dom.child(key, "ReferenceList");
      if (list != null && Dom.children(security).indexOf(Dom.child(security, "Signature")) < Dom.children(security).indexOf(key)) {
        security.insertBefore(list, key);
      }
    }
    List.of("DerivedKeyToken", "EncryptedKey", "BinarySecurityToken", "Timestamp").forEach(this::putFirst);
  }

  void putFirst(String name) {
    Element security = header.getSecurityHeader();
    for (Element element : Dom.all(security, name)) security.insertBefore(element, security.getFirstChild());
  }

  /** Local names, each with an optional ":Element" or ":Header". "STRTransform" is the signer's token, through that transform. */
  List<WSEncryptionPart> parts(String fallback) {
    List<WSEncryptionPart> parts = new ArrayList<>();
    for (String entry : step.getOrDefault("parts", fallback).split(",")) {
      String[] words = entry.split(":");
      Element element = Dom.first(document, words[0]);
      String mode = words.length > 1 ? words[1] : words[0].equals("Body") ? "Content" : "Element";
      parts.add(new WSEncryptionPart(words[0], element == null ? "" : element.getNamespaceURI(), mode));
    }
    return parts;
  }

  int keyReference(String fallback) throws ReflectiveOperationException {
    return WSConstants.class.getField(step.getOrDefault("reference", fallback)).getInt(null);
  }

  String signatureAlgorithm() {
    String name = step.getOrDefault("algorithm", step.containsKey("secret") ? "hmac-sha256" : "rsa-sha256");
    return (name.endsWith("sha1") ? WSConstants.SIG_NS : "http://www.w3.org/2001/04/xmldsig-more#") + name;
  }

  String digest() {
    String name = step.getOrDefault("digest", "sha256");
    return (name.equals("sha1") ? WSConstants.SIG_NS : WSConstants.ENC_NS) + name;
  }

  String cipher() {
    String name = step.getOrDefault("cipher", "aes256-gcm");
    return (name.endsWith("gcm") ? "http://www.w3.org/2009/xmlenc11#" : WSConstants.ENC_NS) + name;
  }
}
