import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.*;
import java.net.URLDecoder;
import java.nio.file.*;
import java.security.*;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.*;
import java.util.stream.Collectors;
import org.apache.ws.security.WSSConfig;
import org.apache.ws.security.components.crypto.Merlin;
import org.apache.ws.security.conversation.dkalgo.P_SHA1;
import org.w3c.dom.Document;

/**
 * Apache WSS4J as a co-process. A job is one line: a document in base64, then its steps as query strings, with spaces
 * between. The answer is one line of JSON.
 */
public class Peer {
  static final String KEY_PASSWORD = "unused";
  static final Merlin CRYPTO = new Merlin();

  /** The argument is a folder of NAME.pem, with NAME.key where this side holds the key. */
  public static void main(String[] args) throws Exception {
    WSSConfig.init();
    CRYPTO.setKeyStore(keyStoreOf(Path.of(args[0])));
    var in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line; (line = in.readLine()) != null; ) {
      Map<String, Object> answer = new LinkedHashMap<>();
      try {
        run(line.split(" "), answer);
      } catch (Exception | LinkageError error) {
        var causes = new StringJoiner(" / ");
        for (Throwable cause = error; cause != null; cause = cause.getCause()) causes.add(cause.toString());
        answer = Map.of("error", causes.toString());
      }
      System.out.println(json(answer));
    }
  }

  static void run(String[] job, Map<String, Object> answer) throws Exception {
    Document document = Dom.parse(bytes(job[0]));
    var sender = new Sender(document);
    for (String query : Arrays.copyOfRange(job, 1, job.length)) {
      Map<String, String> step = new HashMap<>();
      for (String pair : query.split("&")) {
        String[] sides = pair.split("=", 2);
        step.put(URLDecoder.decode(sides[0], UTF_8), URLDecoder.decode(sides[1], UTF_8));
      }
      switch (step.get("do")) {
        case "receive" -> answer.put("found", new Receiver(document, step).receive());
        case "issue" -> Assertions.issue(document, step);
        case "encryptOaep" -> Oaep.encrypt(document, step);
        case "decryptOaep" -> Oaep.decrypt(document);
        case "computeKey" -> answer.put("key", base64(new P_SHA1()
            .createKey(bytes(step.get("secret")), bytes(step.get("seed")), 0, Long.parseLong(step.get("length")))));
        default -> sender.apply(step);
      }
    }
    answer.put("xml", Dom.write(document));
  }

  static KeyStore keyStoreOf(Path folder) throws Exception {
    // JKS, since PKCS #12 spends thousands of hash rounds on each use of a key.
    KeyStore store = KeyStore.getInstance("JKS");
    store.load(null, null);
    for (Path file : Files.newDirectoryStream(folder, "*.pem")) {
      String name = file.getFileName().toString().replace(".pem", "");
      Certificate[] chain = CertificateFactory.getInstance("X.509")
          .generateCertificates(new ByteArrayInputStream(Files.readAllBytes(file))).toArray(Certificate[]::new);
      Path key = folder.resolve(name + ".key");
      if (Files.exists(key)) {
        var pkcs8 = new PKCS8EncodedKeySpec(bytes(Files.readString(key).replaceAll("-----.*-----", "")));
        store.setKeyEntry(name, KeyFactory.getInstance("RSA").generatePrivate(pkcs8), KEY_PASSWORD.toCharArray(), chain);
      } else {
        store.setCertificateEntry(name, chain[0]);
      }
    }
    return store;
  }

  static Key privateKey(String name) throws GeneralSecurityException {
    return CRYPTO.getKeyStore().getKey(name, KEY_PASSWORD.toCharArray());
  }

  static PublicKey publicKey(String name) throws GeneralSecurityException {
    return CRYPTO.getKeyStore().getCertificate(name).getPublicKey();
  }

  static byte[] bytes(String base64) {
    return Base64.getMimeDecoder().decode(base64);
  }

  static String base64(byte[] bytes) {
    return Base64.getEncoder().encodeToString(bytes);
  }

  static String json(Object value) {
    if (value instanceof Map<?, ?> map) {
      return map.entrySet().stream().map(entry -> json(entry.getKey()) + ":" + json(entry.getValue()))
          .collect(Collectors.joining(",", "{", "}"));
    }
    if (value instanceof Collection<?> items) return items.stream().map(Peer::json).collect(Collectors.joining(",", "[", "]"));
    var text = new StringBuilder("\"");
    for (char c : value.toString().toCharArray()) {
      text.append(c < ' ' || c > '~' || c == '"' || c == '\\' ? "\\u" + HexFormat.of().toHexDigits(c) : c);
    }
    return text + "\"";
  }
}
