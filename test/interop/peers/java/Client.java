import interop.bare.BareService;
import interop.bare.Reservation;
import interop.rpc.RpcService;
import interop.stock.Item;
import interop.stock.Session;
import interop.wrapped.WrappedService;
import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import javax.xml.datatype.DatatypeFactory;
import javax.xml.ws.Holder;
import javax.xml.ws.WebFault;
import javax.xml.ws.soap.SOAPFaultException;
import showcase.*;
import weather.Areas;
import weather.WeatherService;

/** Calls Castile's services through what wsimport made of them, and prints a report. Argument: the SOAP version. */
public class Client {
  static final Map<String, Object> report = new LinkedHashMap<>();
  static boolean soap12;

  /** Records what a scenario returns, or the fault that it ends in. */
  static void record(String name, Callable<Object> scenario) throws Exception {
    try {
      report.put(name, scenario.call());
    } catch (SOAPFaultException error) {
      var fault = error.getFault();
      report.put(name, Map.of("code", fault.getFaultCodeAsQName().getLocalPart(), "reason", fault.getFaultString()));
    } catch (Exception error) {
      report.put(name, error.getClass().isAnnotationPresent(WebFault.class)
          ? Map.of("reason", error.getMessage(), "detail", error.getClass().getMethod("getFaultInfo").invoke(error))
          : Map.of("error", error.toString()));
    }
  }

  static Object typed(Object bean) {
    var fields = Json.fieldsOf(bean);
    fields.put("type", bean.getClass().getSimpleName());
    return fields;
  }

  static Values values() {
    var dates = DatatypeFactory.newDefaultInstance();
    var values = new Values();
    values.setHighest(Long.MAX_VALUE);
    values.setLowest(Long.MIN_VALUE);
    values.setCount(Integer.MIN_VALUE);
    values.setRatio(0.1);
    values.setPrice(new BigDecimal("12345678901234567890.00000001"));
    values.setFlag(true);
    values.setText(" <a> & \"é\" 😀\n");
    values.setAt(dates.newXMLGregorianCalendar("2024-02-29T23:59:58+05:30"));
    values.setDay(dates.newXMLGregorianCalendar("2024-02-29"));
    values.setBytes(new byte[] {0, -1, 16});
    values.setColour(Colour.GREEN);
    values.setSize("extra large");
    return values;
  }

  static Contact contact(String name) {
    var contact = new Contact();
    contact.setName(name);
    return contact;
  }

  static Contact withPhone(String phone) {
    var contact = contact("x");
    contact.setPhone(new ObjectFactory().createContactPhone(phone));
    return contact;
  }

  static <Kind extends Animal> Kind named(Kind animal, String name) {
    animal.setName(name);
    return animal;
  }

  static Tree tree(String label, Tree... branches) {
    var tree = new Tree();
    tree.setLabel(label);
    tree.getBranches().addAll(List.of(branches));
    return tree;
  }

  static void callShowcase() throws Exception {
    var service = new ShowcaseService();
    var port = soap12 ? service.getShowcasePortSoap12() : service.getShowcasePort();
    record("values sent", () -> port.showValues(values()));
    record("values received", () -> port.echoValues(values()));
    record("arrays", () -> List.of(port.doubled(List.of()), port.doubled(List.of(1)), port.doubled(List.of(1, 2, 3))));
    record("nested arrays", () -> port.rows(3).stream().map(ArrayOfInt::getItem).toList());
    record("nil sent", () -> Stream.of(withPhone(null), contact("x"), withPhone("")).map(port::showContact).toList());
    record("nil received", port::contacts);
    record("inheritance", () -> {
      var dog = named(new Dog(), "Rex");
      dog.setTricks(2);
      return List.of(typed(port.train(named(new Animal(), "Tom"))), typed(port.train(dog)));
    });
    record("union", () -> {
      var card = new Card();
      card.setDigits("42");
      var transfer = new Transfer();
      transfer.setIban("DE43");
      return List.of(typed(port.otherWay(card)), typed(port.otherWay(transfer)));
    });
    record("generic", () -> port.firstPage(List.of("a", "b", "c")));
    record("recursion", () -> port.mirror(tree("root", tree("a", tree("leaf")), tree("b"))));
    record("holders", () -> {
      Holder<String> left = new Holder<>("L"), right = new Holder<>("R");
      var turns = new Holder<>(5);
      // Beside holders, wsimport makes the return value a holder too, unless its element is called "return".
      var result = new Holder<String>();
      port.swap(left, 2, right, turns, result);
      return Map.of("swapReturn", result.value, "left", left.value, "right", right.value, "turns", turns.value);
    });
    record("headers", () -> {
      var served = new Holder<Animal>();
      return List.of(port.greet(named(new Animal(), "Ada"), served), served.value.getName());
    });
    record("one-way", () -> {
      port.announce("closing");
      return port.takeNotices();
    });
    record("declared fault", () -> {
      port.withdraw("main", new BigDecimal("0.10"));
      return null;
    });
    record("undeclared exception", () -> {
      port.crash();
      return null;
    });
    record("invalid request", () -> port.showContact(contact("far too long a name")));
  }

  static Object callWeather() {
    var areas = new Areas();
    for (var state : List.of("Ohio", "Texas")) {
      var area = new Areas.Area();
      area.setState(state);
      areas.getArea().add(area);
    }
    var service = new WeatherService();
    return (soap12 ? service.getWeatherPortSoap12() : service.getWeatherPort()).getTemperature(areas);
  }

  interface Reserve {
    String call(Holder<Item> item, long amount, Holder<String> note, Holder<Session> session) throws Exception;
  }

  static Object reserve(Reserve operation, long amount) throws Exception {
    var item = new Holder<>(new Item());
    item.value.setSku("A-1");
    item.value.setCount((1L << 53) + 3);
    item.value.setPrice(new BigDecimal("19.90"));
    var note = new Holder<>("soon");
    var session = new Holder<>(new Session());
    session.value.setToken("t");
    var ticket = operation.call(item, amount, note, session);
    return Map.of("ticket", ticket, "item", item.value, "note", note.value, "token", session.value.getToken());
  }

  static void callStyle(String style, Reserve operation) throws Exception {
    record(style, () -> reserve(operation, 2));
    record(style + " fault", () -> reserve(operation, Long.MAX_VALUE));
  }

  public static void main(String[] args) throws Exception {
    soap12 = args[0].equals("1.2");
    callShowcase();
    record("anonymous types", Client::callWeather);
    var wrapped = soap12 ? new WrappedService().getSoap12() : new WrappedService().getSoap11();
    callStyle("Wrapped", (item, amount, note, session) -> {
      var ticket = new Holder<String>();
      wrapped.reserve(item, amount, note, ticket, session);
      return ticket.value;
    });
    var rpc = soap12 ? new RpcService().getSoap12() : new RpcService().getSoap11();
    callStyle("Rpc", rpc::reserve);
    var bare = soap12 ? new BareService().getSoap12() : new BareService().getSoap11();
    callStyle("Bare", (item, amount, note, session) -> {
      var request = new Reservation();
      request.setItem(item.value);
      request.setAmount(amount);
      request.setNote(note.value);
      var reply = bare.reserve(request, session);
      item.value = reply.getItem();
      note.value = reply.getNote();
      return reply.getTicket();
    });
    System.out.println(Json.write(report));
  }
}
