import com.sun.net.httpserver.HttpServer;
import java.math.BigDecimal;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import javax.jws.Oneway;
import javax.jws.WebParam;
import javax.jws.WebParam.Mode;
import javax.jws.WebResult;
import javax.jws.WebService;
import javax.jws.soap.SOAPBinding;
import javax.xml.bind.JAXBElement;
import javax.xml.bind.annotation.XmlElement;
import javax.xml.bind.annotation.XmlElementDecl;
import javax.xml.bind.annotation.XmlElementRef;
import javax.xml.bind.annotation.XmlRegistry;
import javax.xml.bind.annotation.XmlSchemaType;
import javax.xml.bind.annotation.XmlSeeAlso;
import javax.xml.bind.annotation.XmlType;
import javax.xml.datatype.XMLGregorianCalendar;
import javax.xml.namespace.QName;
import javax.xml.ws.Endpoint;
import javax.xml.ws.Holder;
import javax.xml.ws.RequestWrapper;
import javax.xml.ws.ResponseWrapper;
import javax.xml.ws.WebFault;

/**
 * Serves each style at /name/1.1 and /name/1.2, code first, so that the WSDLs are those which JAX-WS writes.
 * The wrapper classes are spelled out because Debian's build cannot generate them at run time.
 */
public class Server {
  static final String STOCK = "urn:interop:stock";

  public static class Item { public String sku; public long count; public BigDecimal price; }
  public static class Session { public String token; }
  public static class Missing { public String sku; public long missing; }
  public static class Reservation { public Item item; public long amount; public String note; }
  public static class Confirmation { public String ticket; public Item item; public String note; }

  @WebFault(name = "Shortage", targetNamespace = STOCK)
  public static class Shortage extends Exception {
    private final Missing info;

    public Shortage(String message, Missing info) {
      super(message);
      this.info = info;
    }

    public Missing getFaultInfo() { return info; }
  }

  static String take(Item item, long amount, Holder<String> note, Holder<Session> session) throws Shortage {
    if (amount > item.count) {
      var info = new Missing();
      info.sku = item.sku;
      info.missing = amount - item.count;
      throw new Shortage("out of stock", info);
    }
    var ticket = session.value.token + ":" + item.sku;
    session.value.token += "+";
    item.count -= amount;
    note.value += "!";
    return ticket;
  }

  @WebService(targetNamespace = "urn:interop:wrapped")
  public static class Wrapped {
    @RequestWrapper(className = "Server$Reservation")
    @ResponseWrapper(className = "Server$Confirmation")
    @WebResult(name = "ticket")
    public String reserve(
        @WebParam(name = "item", mode = Mode.INOUT) Holder<Item> item,
        @WebParam(name = "amount") long amount,
        @WebParam(name = "note", mode = Mode.INOUT) Holder<String> note,
        @WebParam(name = "Session", targetNamespace = STOCK, header = true, mode = Mode.INOUT) Holder<Session> session)
        throws Shortage {
      return take(item.value, amount, note, session);
    }
  }

  @WebService(targetNamespace = "urn:interop:rpc")
  @SOAPBinding(style = SOAPBinding.Style.RPC)
  public static class Rpc {
    @WebResult(name = "ticket")
    public String reserve(
        @WebParam(name = "item", mode = Mode.INOUT) Holder<Item> item,
        @WebParam(name = "amount") long amount,
        @WebParam(name = "note", mode = Mode.INOUT) Holder<String> note,
        @WebParam(name = "Session", targetNamespace = STOCK, header = true, mode = Mode.INOUT) Holder<Session> session)
        throws Shortage {
      return take(item.value, amount, note, session);
    }
  }

  @WebService(targetNamespace = "urn:interop:bare")
  @SOAPBinding(parameterStyle = SOAPBinding.ParameterStyle.BARE)
  public static class Bare {
    @WebResult(name = "Confirmation")
    public Confirmation reserve(
        @WebParam(name = "Reservation") Reservation request,
        @WebParam(name = "Session", targetNamespace = STOCK, header = true, mode = Mode.INOUT) Holder<Session> session)
        throws Shortage {
      var note = new Holder<>(request.note);
      var reply = new Confirmation();
      reply.ticket = take(request.item, request.amount, note, session);
      reply.item = request.item;
      reply.note = note.value;
      return reply;
    }
  }

  public static class Animal { public String name; }
  @XmlType(name = "Dog")
  public static class Dog extends Animal { public int tricks; }

  @XmlType(propOrder = {"at", "bytes", "text", "numbers", "phone", "animal"})
  public static class Sample {
    @XmlSchemaType(name = "dateTime") public XMLGregorianCalendar at;
    public byte[] bytes;
    public String text;
    public List<Integer> numbers = new ArrayList<>();
    @XmlElementRef(name = "phone", required = false) public JAXBElement<String> phone;
    public Animal animal;
  }

  public static class Inspection { public Sample sample; }
  public static class Findings { public String seen; public Sample sample; }
  public static class Notice { public String text; }
  public static class Nothing {}

  @XmlRegistry
  public static class Elements {
    @XmlElementDecl(name = "phone", namespace = "")
    @XmlElement(nillable = true)
    public JAXBElement<String> createPhone(String value) {
      return new JAXBElement<>(new QName("phone"), String.class, value);
    }
  }

  @WebService(targetNamespace = "urn:interop:samples")
  @XmlSeeAlso({Dog.class, Elements.class})
  public static class Samples {
    private volatile String notice = "";

    @RequestWrapper(className = "Server$Inspection")
    @ResponseWrapper(className = "Server$Findings")
    @WebResult(name = "seen")
    public String inspect(@WebParam(name = "sample", mode = Mode.INOUT) Holder<Sample> holder) {
      var sample = holder.value;
      return String.join("|",
          String.valueOf(sample.at.toGregorianCalendar().toInstant().getEpochSecond()),
          HexFormat.of().formatHex(sample.bytes),
          sample.text,
          String.valueOf(sample.numbers.stream().mapToInt(number -> number).sum()),
          sample.phone == null ? "absent" : sample.phone.isNil() ? "nil" : sample.phone.getValue(),
          sample.animal.getClass().getSimpleName());
    }

    @RequestWrapper(className = "Server$Notice")
    @Oneway
    public void announce(@WebParam(name = "text") String text) { notice = text; }

    @RequestWrapper(className = "Server$Nothing")
    @ResponseWrapper(className = "Server$Notice")
    @WebResult(name = "text")
    public String lastNotice() { return notice; }

    @RequestWrapper(className = "Server$Nothing")
    @ResponseWrapper(className = "Server$Nothing")
    public void crash() { throw new IllegalStateException("it broke"); }
  }

  public static void main(String[] args) throws Exception {
    var bindings = Map.of(
        "1.1", "http://schemas.xmlsoap.org/wsdl/soap/http",
        "1.2", "http://java.sun.com/xml/ns/jaxws/2003/05/soap/bindings/HTTP/");
    var server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    for (var binding : bindings.entrySet()) {
      for (var service : List.of(new Wrapped(), new Bare(), new Rpc(), new Samples())) {
        var path = "/" + service.getClass().getSimpleName().toLowerCase() + "/" + binding.getKey();
        Endpoint.create(binding.getValue(), service).publish(server.createContext(path));
      }
    }
    server.start();
    System.out.println("http://127.0.0.1:" + server.getAddress().getPort() + "/");
  }
}
