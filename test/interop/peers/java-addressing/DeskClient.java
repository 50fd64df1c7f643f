import desk.Closed_Exception;
import desk.DeskPortType;
import desk.DeskService;

/** Calls both ports with no feature set, so the WSDL's policy alone turns addressing on. */
public class DeskClient {
  public static void main(String[] arguments) throws Exception {
    DeskService service = new DeskService();
    for (DeskPortType port : new DeskPortType[] {service.getDeskPort(), service.getDeskPortSoap12()}) {
      port.tell("told");
      System.out.println(port.ask("a"));
      try {
        port.ask("closed");
      } catch (Closed_Exception closed) {
        System.out.println(closed.getFaultInfo().getUntil());
      }
    }
  }
}
