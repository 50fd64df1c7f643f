import com.sun.net.httpserver.HttpServer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.URL;
import java.util.Arrays;
import java.util.Map;
import javax.activation.DataHandler;
import javax.activation.DataSource;
import javax.jws.WebService;
import javax.xml.ws.BindingProvider;
import javax.xml.ws.BindingType;
import javax.xml.ws.Endpoint;
import javax.xml.ws.soap.MTOM;
import javax.xml.ws.soap.MTOMFeature;
import javax.xml.ws.soap.SOAPBinding;
import parcels.Inline;
import parcels.Parcels;
import parcels.ParcelsService;
import parcels.Referred;

/** Both sides of parcels.wsdl, where each operation reverses its bytes. With a WSDL and an address, it is the client. */
public class ParcelsPeer {
  record Bytes(byte[] content) implements DataSource {
    public InputStream getInputStream() { return new ByteArrayInputStream(content); }
    public OutputStream getOutputStream() { throw new UnsupportedOperationException(); }
    public String getContentType() { return "application/octet-stream"; }
    public String getName() { return "bytes"; }
  }

  static byte[] reverse(byte[] data) {
    var reversed = new byte[data.length];
    for (int index = 0; index < data.length; index++) reversed[index] = data[data.length - 1 - index];
    return reversed;
  }

  static Inline inline(byte[] data) {
    var inline = new Inline();
    inline.setData(data);
    return inline;
  }

  static Referred referred(byte[] data) {
    var referred = new Referred();
    referred.setData(new DataHandler(new Bytes(data)));
    return referred;
  }

  static byte[] bytesOf(Referred referred) {
    try {
      return referred.getData().getInputStream().readAllBytes();
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }

  public static class Turner implements Parcels {
    public Inline turnInline(Inline body) { return inline(reverse(body.getData())); }
    public Referred turnReferred(Referred body) { return referred(reverse(bytesOf(body))); }
    public byte[] turnBound(String label, byte[] data) { return reverse(data); }
  }

  @MTOM
  @WebService(endpointInterface = "parcels.Parcels", targetNamespace = "urn:interop:parcels",
      serviceName = "ParcelsService", portName = "Port11", wsdlLocation = "parcels.wsdl")
  public static class Turner11 extends Turner {}

  @MTOM
  @BindingType(SOAPBinding.SOAP12HTTP_BINDING)
  @WebService(endpointInterface = "parcels.Parcels", targetNamespace = "urn:interop:parcels",
      serviceName = "ParcelsService", portName = "Port12", wsdlLocation = "parcels.wsdl")
  public static class Turner12 extends Turner {}

  static void call(String name, Parcels port, String address) {
    ((BindingProvider) port).getRequestContext().put(BindingProvider.ENDPOINT_ADDRESS_PROPERTY, address);
    var data = new byte[100_000];
    for (int index = 0; index < data.length; index++) data[index] = (byte) (index * 7 + (index >> 8));
    var results = Map.of(
        "inline", port.turnInline(inline(data)).getData(),
        "swaRef", bytesOf(port.turnReferred(referred(data))),
        "mime:content", port.turnBound("a", data));
    results.forEach((kind, result) -> System.out.println(name + " " + kind + " " + Arrays.equals(result, reverse(data))));
  }

  public static void main(String[] args) throws Exception {
    if (args.length > 0) {
      var service = new ParcelsService(new URL(args[0]));
      for (var mtom : new boolean[] {false, true}) {
        call("1.1 " + mtom, service.getPort11(new MTOMFeature(mtom)), args[1]);
        call("1.2 " + mtom, service.getPort12(new MTOMFeature(mtom)), args[1]);
      }
      return;
    }
    var server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    Endpoint.create(new Turner11()).publish(server.createContext("/1.1"));
    Endpoint.create(new Turner12()).publish(server.createContext("/1.2"));
    server.start();
    System.out.println("http://127.0.0.1:" + server.getAddress().getPort() + "/");
  }
}
