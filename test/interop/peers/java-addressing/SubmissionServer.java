import com.sun.net.httpserver.HttpServer;
import com.sun.xml.ws.developer.MemberSubmissionAddressing;
import java.net.InetSocketAddress;
import javax.jws.WebService;
import javax.xml.ws.Endpoint;
import javax.xml.ws.soap.SOAPBinding;

/** A service that refuses requests without the WS-Addressing of 2004, at /1.1 and /1.2. */
@WebService(targetNamespace = "http://addressed.test/")
@MemberSubmissionAddressing(required = true, validation = MemberSubmissionAddressing.Validation.STRICT)
@javax.jws.soap.SOAPBinding(style = javax.jws.soap.SOAPBinding.Style.RPC)
public class SubmissionServer {
  public String shout(String text) {
    return text.toUpperCase();
  }

  public static void main(String[] arguments) throws Exception {
    HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    Endpoint.create(SOAPBinding.SOAP11HTTP_BINDING, new SubmissionServer()).publish(server.createContext("/1.1"));
    Endpoint.create(SOAPBinding.SOAP12HTTP_BINDING, new SubmissionServer()).publish(server.createContext("/1.2"));
    server.start();
    System.out.println("http://127.0.0.1:" + server.getAddress().getPort() + "/");
  }
}
