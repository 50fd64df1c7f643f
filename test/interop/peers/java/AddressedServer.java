import com.sun.net.httpserver.HttpServer;
import java.net.InetSocketAddress;
import javax.jws.WebService;
import javax.xml.ws.Endpoint;
import javax.xml.ws.soap.Addressing;
import javax.xml.ws.soap.SOAPBinding;

/** A service that refuses requests without WS-Addressing, at /1.1 and /1.2. */
@WebService(targetNamespace = "http://addressed.test/")
@Addressing(required = true)
@javax.jws.soap.SOAPBinding(style = javax.jws.soap.SOAPBinding.Style.RPC)
public class AddressedServer {
  public String shout(String text) {
    return text.toUpperCase();
  }

  public static void main(String[] arguments) throws Exception {
    HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    Endpoint.create(SOAPBinding.SOAP11HTTP_BINDING, new AddressedServer()).publish(server.createContext("/1.1"));
    Endpoint.create(SOAPBinding.SOAP12HTTP_BINDING, new AddressedServer()).publish(server.createContext("/1.2"));
    server.start();
    System.out.println("http://127.0.0.1:" + server.getAddress().getPort() + "/");
  }
}
