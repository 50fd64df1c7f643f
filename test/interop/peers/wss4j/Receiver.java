import java.security.*;
import java.security.cert.X509Certificate;
import java.util.*;
import java.util.regex.Pattern;
import javax.security.auth.callback.Callback;
import org.apache.ws.security.*;
import org.apache.ws.security.handler.RequestData;
import org.apache.ws.security.message.token.*;
import org.apache.ws.security.processor.*;
import org.w3c.dom.*;

/** Has WSS4J process a security header under the Basic Security Profile, and reports what it found. */
class Receiver {
  final Document document;
  /** Passwords under "password:NAME", and the keys of contexts under "secret:IDENTIFIER". */
  final Map<String, String> known;
  final Map<String, Object> found = new LinkedHashMap<>();
  final List<String> tokens = new ArrayList<>();
  final List<Object> signatures = new ArrayList<>();
  final List<String> signatureValues = new ArrayList<>();
  final List<String> usedBeforeDeclared = new ArrayList<>();
  final Map<String, String> encrypted = new TreeMap<>();
  /** How each EncryptedData names its key, which is noted before decryption removes it. */
  final Map<String, String> dataKeys = new HashMap<>();

  Receiver(Document document, Map<String, String> known) {
    this.document = document;
    this.known = known;
  }

  Map<String, Object> receive() throws Exception {
    for (Element data : Dom.all(document, "EncryptedData")) {
      String key = keyOf(Dom.child(data, "KeyInfo"));
      dataKeys.put(Dom.idOf(data), key);
      dataKeys.putIfAbsent(Dom.idOf((Element) data.getParentNode()), key);
    }
    var engine = new WSSecurityEngine();
    WSSConfig config = engine.getWssConfig();
    // The profile has no place for a bare key, AES-192 or inclusive canonicalisation, which policies may ask for.
    boolean isBeyondProfile = Pattern.compile("RSAKeyValue|#aes192-|/REC-xml-c14n-").matcher(Dom.write(document)).find();
    config.setWsiBSPCompliant(!isBeyondProfile);
    config.setProcessor(WSSecurityEngine.SAML_TOKEN, (Processor) this::assertion);
    config.setProcessor(WSSecurityEngine.SAML2_TOKEN, (Processor) this::assertion);
    config.setProcessor(WSSecurityEngine.SIGNATURE, (Processor) this::signature);
    config.setProcessor(WSSecurityEngine.ENCRYPTED_KEY, (Processor) this::encryptedKey);
    var results = engine.processSecurityHeader(document, null, this::answer, Peer.CRYPTO);
    if (results == null) throw new WSSecurityException("There is no security header");
    for (var result : results) note(result);
    Collections.sort(tokens);
    found.put("tokens", tokens);
    found.put("signatures", signatures);
    found.put("signatureValues", signatureValues);
    found.put("encrypted", encrypted);
    found.put("usedBeforeDeclared", usedBeforeDeclared);
    found.put("layout", Dom.children(Dom.first(document, "Security")).stream().map(Element::getLocalName).toList());
    return found;
  }

  void answer(Callback[] callbacks) {
    for (Callback callback : callbacks) {
      var question = (WSPasswordCallback) callback;
      String secret = known.get("secret:" + question.getIdentifier());
      if (secret != null) question.setKey(Peer.bytes(secret));
      boolean isUser = question.getUsage() == WSPasswordCallback.USERNAME_TOKEN;
      question.setPassword(isUser ? known.get("password:" + question.getIdentifier()) : Peer.KEY_PASSWORD);
    }
  }

  void note(WSSecurityEngineResult result) {
    int action = (Integer) result.get(WSSecurityEngineResult.TAG_ACTION);
    if (action == WSConstants.TS) tokens.add("Timestamp");
    if (result.get(WSSecurityEngineResult.TAG_USERNAME_TOKEN) instanceof UsernameToken user) {
      tokens.add(user.getName() + " with " + (user.getPasswordType() == null ? "no password" : Dom.tail(user.getPasswordType())));
    }
    if (result.get(WSSecurityEngineResult.TAG_BINARY_SECURITY_TOKEN) instanceof BinarySecurity token) {
      tokens.add(Dom.tail(token.getValueType()) + " of " + ownerOf(result));
    }
    if (action == WSConstants.SCT && !result.containsKey(Assertions.CONFIRMATION)) tokens.add("SecurityContextToken");
    if (result.get(Assertions.CONFIRMATION) instanceof String confirmation) tokens.add(confirmation);
    if (action != WSConstants.ENCR) return;
    for (WSDataRef part : partsOf(result)) {
      String key = dataKeys.get(part.getWsuId().replace("#", ""));
      encrypted.put(part.getName().getLocalPart(), Dom.tail(part.getAlgorithm()) + " by " + key);
    }
  }

  List<WSSecurityEngineResult> assertion(Element assertion, RequestData data, WSDocInfo info) throws WSSecurityException {
    var result = Assertions.confirm(assertion, data, info);
    info.addTokenElement(assertion);
    info.addResult(result);
    return List.of(result);
  }

  List<WSSecurityEngineResult> encryptedKey(Element element, RequestData data, WSDocInfo info) throws WSSecurityException {
    String reference = keyOf(Dom.child(element, "KeyInfo"));
    var results = new EncryptedKeyProcessor().handleToken(element, data, info);
    var result = results.get(0);
    String transport = Dom.tail((String) result.get(WSSecurityEngineResult.TAG_ENCRYPTED_KEY_TRANSPORT_METHOD));
    tokens.add(transport + " key for " + ownerOf(result) + " by " + reference);
    byte[] wrapped = (byte[]) result.get(WSSecurityEngineResult.TAG_ENCRYPTED_EPHEMERAL_KEY);
    found.putIfAbsent("sessionKey", Map.of(
        "secret", Peer.base64((byte[]) result.get(WSSecurityEngineResult.TAG_SECRET)),
        "sha1", Peer.base64(org.apache.ws.security.util.WSSecurityUtil.generateDigest(wrapped))));
    return results;
  }

  List<WSSecurityEngineResult> signature(Element element, RequestData data, WSDocInfo info) throws WSSecurityException {
    String key = keyOf(Dom.child(element, "KeyInfo"));
    // This build knows no SAML, so its profile would refuse the reference. Assertions.checkReference stands in.
    boolean isCompliant = data.getWssConfig().isWsiBSPCompliant();
    data.getWssConfig().setWsiBSPCompliant(isCompliant && !key.equals("Assertion"));
    var results = new SignatureProcessor().handleToken(element, data, info);
    data.getWssConfig().setWsiBSPCompliant(isCompliant);
    var result = results.get(0);
    List<String> parts = new ArrayList<>();
    Set<String> digests = new TreeSet<>();
    for (WSDataRef part : partsOf(result)) {
      Element signed = part.getProtectedElement();
      String name = signed.getLocalName();
      if (name.equals("Body") && Dom.child(signed, "EncryptedData") != null) name = "encrypted Body";
      if (part.getTransformAlgorithms().stream().anyMatch(uri -> uri.endsWith("#STR-Transform"))) name += " through STR";
      parts.add(name);
      digests.add(Dom.tail(part.getDigestAlgorithm()));
      if (follows(signed, element) && signed.getParentNode() == element.getParentNode()) usedBeforeDeclared.add(name);
    }
    Collections.sort(parts);
    String algorithm = Dom.tail((String) result.get(WSSecurityEngineResult.TAG_SIGNATURE_METHOD));
    signatures.add(Map.of(
        "key", algorithm.startsWith("hmac") ? key : ownerOf(result) + " by " + key,
        "algorithm", algorithm + " " + String.join(" ", digests),
        "parts", parts));
    signatureValues.add(Peer.base64((byte[]) result.get(WSSecurityEngineResult.TAG_SIGNATURE_VALUE)));
    return results;
  }

  /** How a KeyInfo or a DerivedKeyToken names its key: the token's element, or the kind of identifier. */
  String keyOf(Element holder) throws WSSecurityException {
    if (holder == null) return "EncryptedKey";
    Element reference = Dom.child(holder, "SecurityTokenReference");
    Element pointer = Dom.children(reference == null ? holder : reference).get(0);
    String type = Dom.tail(pointer.getAttribute("ValueType"));
    boolean isDirect = pointer.getLocalName().equals("Reference");
    if (!isDirect && !type.startsWith("SAML")) return type.isEmpty() ? pointer.getLocalName().replace("X509Data", "IssuerSerial") : type;
    Element token = Dom.byId(document, isDirect ? pointer.getAttribute("URI").replace("#", "") : pointer.getTextContent());
    if (token == null) return "absent " + type;
    if (follows(token, holder) && follows(holder, token.getParentNode())) usedBeforeDeclared.add(token.getLocalName());
    if (token.getLocalName().equals("Assertion")) Assertions.checkReference(reference, token);
    if (!token.getLocalName().equals("DerivedKeyToken")) return token.getLocalName();
    found.put("derivedKeyNamespace", token.getNamespaceURI());
    return new DerivedKeyToken(token).getLength() + " bytes derived from " + keyOf(token);
  }

  static boolean follows(Node later, Node earlier) {
    return (earlier.compareDocumentPosition(later) & Node.DOCUMENT_POSITION_FOLLOWING) != 0;
  }

  /** The name under which the key store has the certificate or the public key of a result. */
  static String ownerOf(WSSecurityEngineResult result) {
    try {
      KeyStore store = Peer.CRYPTO.getKeyStore();
      if (result.get(WSSecurityEngineResult.TAG_X509_CERTIFICATE) instanceof X509Certificate certificate) {
        return store.getCertificateAlias(certificate);
      }
      for (String name : Collections.list(store.aliases())) {
        if (Peer.publicKey(name).equals(result.get(WSSecurityEngineResult.TAG_PUBLIC_KEY))) return name;
      }
      return "nobody";
    } catch (GeneralSecurityException error) {
      throw new IllegalStateException(error);
    }
  }

  @SuppressWarnings("unchecked")
  static List<WSDataRef> partsOf(WSSecurityEngineResult result) {
    return Objects.requireNonNullElse((List<WSDataRef>) result.get(WSSecurityEngineResult.TAG_DATA_REF_URIS), List.of());
  }
}
