"""WS-Security by zeep, xmlsec and libxml2. Each line of input is [name, arguments]; each line of output answers one."""

import base64
import copy
import datetime
import hashlib
import json
import re
import subprocess
import sys

import xmlsec
import zeep
from lxml import etree
from zeep.wsse import BinarySignature, Compose, Signature, UsernameToken
from zeep.wsse.signature import verify_envelope
from zeep.wsse.utils import WSU, get_security_header

NS = {"ds": zeep.ns.DS, "wsse": zeep.ns.WSSE, "wsu": zeep.ns.WSU, "xenc": "http://www.w3.org/2001/04/xmlenc#"}
NS["ec"] = "http://www.w3.org/2001/10/xml-exc-c14n#"
ID = f"{{{zeep.ns.WSU}}}Id"


def parse(xml):
    return etree.fromstring(xml.encode(), etree.XMLParser(strip_cdata=False))


def write(root):
    return etree.tostring(root, encoding="unicode")


def keys(path, kind):
    manager = xmlsec.KeysManager()
    manager.add_key(xmlsec.Key.from_file(path, kind))
    return manager


def signature_context(root, key):
    context = xmlsec.SignatureContext()
    context.key = key
    for element in root.xpath("//*[@wsu:Id]", namespaces=NS):
        context.register_id(element, "Id", NS["wsu"])
    return context


def sign(xml, key):
    """Fills in the template of a signature."""
    root = parse(xml)
    signature_context(root, xmlsec.Key.from_file(key, xmlsec.KeyFormat.PEM)).sign(root.find(".//ds:Signature", NS))
    return write(root)


def verify(xml, certificate):
    """The names of what is signed. zeep checks the signature, and each digest is worked out once more with lxml."""
    root = parse(xml)
    verify_envelope(root, certificate)
    names = []
    for reference in root.iterfind(".//ds:Reference", NS):
        [target] = root.xpath("//*[@wsu:Id=$id]", id=reference.get("URI")[1:], namespaces=NS)
        prefixes = reference.xpath("string(.//ec:InclusiveNamespaces/@PrefixList)", namespaces=NS).split()
        text = etree.tostring(target, method="c14n", exclusive=True, with_comments=False, inclusive_ns_prefixes=prefixes)
        digest = hashlib.new(reference.find("ds:DigestMethod", NS).get("Algorithm").split("#")[1], text).digest()
        # lxml, unlike xmlsec, ignores #default.
        assert "#default" in prefixes or digest == base64.b64decode(reference.findtext("ds:DigestValue", namespaces=NS))
        names.append(etree.QName(target).localname)
    return names


def digests(xmls, key):
    """For each template, the digests that xmlsec finds for its references."""
    return [[value.text for value in parse(sign(xml, key)).iterfind(".//ds:DigestValue", NS)] for xml in xmls]


def encrypt(xml, certificate, cipher, bits, inline=False):
    """Encrypts the Body's content. The key goes into the security header, unless it is to stay inline."""
    root = parse(xml)
    template = parse(
        f"""<EncryptedData xmlns="{NS['xenc']}" Id="data" Type="{NS['xenc']}Content">
          <EncryptionMethod Algorithm="{cipher}"/>
          <KeyInfo xmlns="{NS['ds']}"><EncryptedKey xmlns="{NS['xenc']}">
            <EncryptionMethod Algorithm="{NS['xenc']}rsa-oaep-mgf1p"/><CipherData><CipherValue/></CipherData>
          </EncryptedKey></KeyInfo>
          <CipherData><CipherValue/></CipherData>
        </EncryptedData>"""
    )
    context = xmlsec.EncryptionContext(keys(certificate, xmlsec.KeyFormat.CERT_PEM))
    context.key = xmlsec.Key.generate(xmlsec.constants.KeyDataAes, bits, xmlsec.constants.KeyDataTypeSession)
    # The binding's encrypt_xml crashes on content that has text.
    content = re.search(r":Body[^>]*>(.*)</[^<]*:Body>", xml, re.DOTALL)[1]
    data = context.encrypt_binary(template, content.encode())
    body = root.find("{*}Body")
    body.text, body[:] = None, [data]
    if not inline:
        key = data.find(".//xenc:EncryptedKey", NS)
        listed = etree.SubElement(key, etree.QName(NS["xenc"], "ReferenceList"))
        etree.SubElement(listed, etree.QName(NS["xenc"], "DataReference"), URI="#data")
        get_security_header(root).insert(0, key)
        data.remove(data.find("ds:KeyInfo", NS))
    return write(root)


def decrypt(xml, key):
    root = parse(xml)
    wrapped = root.find(".//wsse:Security/xenc:EncryptedKey", NS)
    [data] = root.xpath("//*[@Id=$id]", id=wrapped.find(".//xenc:DataReference", NS).get("URI")[1:])
    info = data.find("ds:KeyInfo", NS)
    assert info.find(".//wsse:Reference", NS).get("URI") == "#" + wrapped.get("Id")
    context = xmlsec.EncryptionContext(keys(key, xmlsec.KeyFormat.PEM))
    if wrapped.find(".//{*}MGF") is None:
        # xmlsec follows no SecurityTokenReference.
        info[:] = [copy.deepcopy(wrapped)]
        info[0].remove(info[0].find("ds:KeyInfo", NS))
    else:
        # Before 1.3, xmlsec has OAEP with SHA-1 alone.
        options = ["rsa_padding_mode:oaep", "rsa_oaep_md:sha256", "rsa_mgf1_md:sha256"]
        command = ["openssl", "pkeyutl", "-decrypt", "-inkey", key, *(x for o in options for x in ("-pkeyopt", o))]
        value = base64.b64decode(wrapped.findtext(".//xenc:CipherValue", namespaces=NS))
        secret = subprocess.run(command, input=value, capture_output=True, check=True).stdout
        context.key = xmlsec.Key.from_binary_data(xmlsec.constants.KeyDataAes, secret)
        data.remove(info)
    context.decrypt(data)
    return write(root)


class Signing:
    """zeep adds no Timestamp by itself, and would check a reply against the caller's own certificate."""

    def __init__(self, kind, key, certificate, trust, sha256):
        methods = [xmlsec.Transform.RSA_SHA256, xmlsec.Transform.SHA256] if sha256 else []
        self.signer = {"Signature": Signature, "BinarySignature": BinarySignature}[kind](key, certificate, None, *methods)
        self.trust = trust

    def apply(self, envelope, headers):
        now = datetime.datetime.now(datetime.timezone.utc)
        expires = now + datetime.timedelta(minutes=5)
        stamp = WSU.Timestamp(WSU.Created(now.isoformat()), WSU.Expires(expires.isoformat()))
        get_security_header(envelope).append(stamp)
        return self.signer.apply(envelope, headers)

    def verify(self, envelope):
        if envelope.find(".//{*}Fault") is None:
            verify_envelope(envelope, self.trust)


def call(wsdl, version, text, token=None, signature=None):
    measures = ([UsernameToken(**token)] if token else []) + ([Signing(**signature)] if signature else [])
    client = zeep.Client(wsdl, wsse=Compose(measures))
    [service] = client.wsdl.services.values()
    binding = {"1.1": "Soap11Binding", "1.2": "Soap12Binding"}[version]
    port = next(port for port in service.ports.values() if type(port.binding).__name__ == binding)
    return client.bind(service.name, port.name).echo(text)


for line in sys.stdin:
    name, arguments = json.loads(line)
    try:
        answer = {"value": globals()[name](**arguments)}
    except Exception as error:
        answer = {"error": f"{type(error).__name__}: {error}"}
    print(json.dumps(answer), flush=True)
