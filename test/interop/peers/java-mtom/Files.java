import com.sun.net.httpserver.HttpServer;
import java.net.InetSocketAddress;
import java.util.Map;
import javax.jws.WebMethod;
import javax.jws.WebParam;
import javax.jws.WebResult;
import javax.jws.WebService;
import javax.jws.soap.SOAPBinding;
import javax.xml.ws.Endpoint;
import javax.xml.ws.soap.MTOM;

/** Sends back the bytes that it gets, reversed, as an MTOM part. */
@MTOM
@WebService(targetNamespace = "urn:interop:files")
@SOAPBinding(style = SOAPBinding.Style.RPC)
public class Files {
  @WebMethod
  @WebResult(name = "reversed")
  public byte[] reverse(@WebParam(name = "data") byte[] data) {
    var reversed = new byte[data.length];
    for (int index = 0; index < data.length; index++) reversed[index] = data[data.length - 1 - index];
    return reversed;
  }

  public static void main(String[] args) throws Exception {
    var bindings = Map.of(
        "1.1", "http://schemas.xmlsoap.org/wsdl/soap/http",
        "1.2", "http://java.sun.com/xml/ns/jaxws/2003/05/soap/bindings/HTTP/");
    var server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    for (var binding : bindings.entrySet())
      Endpoint.create(binding.getValue(), new Files()).publish(server.createContext("/" + binding.getKey()));
    server.start();
    System.out.println("http://127.0.0.1:" + server.getAddress().getPort() + "/");
  }
}
