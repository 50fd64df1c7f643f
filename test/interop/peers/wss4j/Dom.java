import java.io.*;
import java.util.*;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.dom.DOMSource;
import javax.xml.transform.stream.StreamResult;
import org.apache.ws.security.WSConstants;
import org.w3c.dom.*;

class Dom {
  static Document parse(byte[] xml) throws Exception {
    return DocumentBuilderFactory.newDefaultNSInstance().newDocumentBuilder().parse(new ByteArrayInputStream(xml));
  }

  static String write(Document document) throws Exception {
    var text = new StringWriter();
    var transformer = TransformerFactory.newDefaultInstance().newTransformer();
    transformer.setOutputProperty("omit-xml-declaration", "yes");
    transformer.transform(new DOMSource(document), new StreamResult(text));
    return text.toString();
  }

  /** The descendants with this local name. */
  static List<Element> all(Node node, String name) {
    NodeList nodes = node instanceof Document document
        ? document.getElementsByTagNameNS("*", name)
        : ((Element) node).getElementsByTagNameNS("*", name);
    List<Element> elements = new ArrayList<>();
    for (int i = 0; i < nodes.getLength(); i++) elements.add((Element) nodes.item(i));
    return elements;
  }

  static Element first(Node node, String name) {
    return all(node, name).stream().findFirst().orElse(null);
  }

  static List<Element> children(Element parent) {
    return all(parent, "*").stream().filter(element -> element.getParentNode() == parent).toList();
  }

  static Element child(Element parent, String name) {
    return children(parent).stream().filter(element -> element.getLocalName().equals(name)).findFirst().orElse(null);
  }

  static String idOf(Element element) {
    for (String name : List.of("Id", "ID", "AssertionID")) if (element.hasAttribute(name)) return element.getAttribute(name);
    return element.getAttributeNS(WSConstants.WSU_NS, "Id");
  }

  static Element byId(Document document, String id) {
    return all(document, "*").stream().filter(element -> idOf(element).equals(id)).findFirst().orElse(null);
  }

  /** The end of a URI, such as rsa-sha256. */
  static String tail(String uri) {
    return uri.replaceAll(".*[#/:]", "");
  }
}
