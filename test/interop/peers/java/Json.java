import java.math.BigDecimal;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import javax.xml.bind.JAXBElement;
import javax.xml.bind.annotation.XmlType;

/** Writes JAXB objects as JSON, with every scalar as text. */
class Json {
  static Map<String, Object> fieldsOf(Object bean) {
    var fields = new LinkedHashMap<String, Object>();
    for (Class<?> type = bean.getClass(); type != Object.class; type = type.getSuperclass()) {
      for (var field : type.getDeclaredFields()) {
        field.setAccessible(true);
        try {
          if (field.get(bean) != null) fields.put(field.getName(), field.get(bean));
        } catch (IllegalAccessException error) {
          throw new IllegalStateException(error);
        }
      }
    }
    return fields;
  }

  static String write(Object value) {
    if (value == null) return "null";
    if (value instanceof JAXBElement<?> element) return write(element.getValue());
    if (value instanceof List<?> list) return list.stream().map(Json::write).collect(Collectors.joining(",", "[", "]"));
    if (value instanceof Map<?, ?> map) {
      return map.entrySet().stream()
          .map(entry -> write(entry.getKey()) + ":" + write(entry.getValue()))
          .collect(Collectors.joining(",", "{", "}"));
    }
    if (value instanceof byte[] bytes) return write(HexFormat.of().formatHex(bytes));
    if (value instanceof BigDecimal decimal) return write(decimal.toPlainString());
    if (value instanceof Enum<?> constant) return write(constant.name().toLowerCase());
    if (value.getClass().isAnnotationPresent(XmlType.class)) return write(fieldsOf(value));
    return value.toString().chars().mapToObj(unit -> String.format("\\u%04x", unit)).collect(Collectors.joining("", "\"", "\""));
  }
}
