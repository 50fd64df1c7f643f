import com.sun.xml.ws.api.message.HeaderList;
import com.sun.xml.ws.developer.JAXWSProperties;
import com.sun.xml.ws.developer.MemberSubmissionAddressingFeature;
import desk.Closed_Exception;
import desk.DeskPortType;
import desk.DeskService;
import javax.xml.ws.BindingProvider;

/** Calls both ports with the WS-Addressing of 2004, which it also requires of the replies. */
public class SubmissionClient {
  public static void main(String[] arguments) throws Exception {
    DeskService service = new DeskService();
    MemberSubmissionAddressingFeature feature = new MemberSubmissionAddressingFeature(true, true);
    for (DeskPortType port : new DeskPortType[] {service.getDeskPort(feature), service.getDeskPortSoap12(feature)}) {
      port.tell("told");
      System.out.println(port.ask("a"));
      HeaderList headers =
          (HeaderList) ((BindingProvider) port).getResponseContext().get(JAXWSProperties.INBOUND_HEADER_LIST_PROPERTY);
      if (headers.get("http://schemas.xmlsoap.org/ws/2004/08/addressing", "RelatesTo", false) != null)
        System.out.println("related");
      try {
        port.ask("closed");
      } catch (Closed_Exception closed) {
        System.out.println(closed.getFaultInfo().getUntil());
      }
    }
  }
}
