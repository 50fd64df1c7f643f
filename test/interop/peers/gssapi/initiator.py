"""Gives SPNEGO tokens: reads the server's token as a line of base64, empty at first, and prints the answer."""
import base64
import sys

import gssapi

SPNEGO = gssapi.OID.from_int_seq("1.3.6.1.5.5.2")
user, password, host = sys.argv[1:]
name = gssapi.Name(user, gssapi.NameType.user)
credentials = gssapi.raw.acquire_cred_with_password(name, password.encode(), usage="initiate", mechs=[SPNEGO]).creds
service = gssapi.Name(f"HTTP@{host}", gssapi.NameType.hostbased_service)
context = gssapi.SecurityContext(name=service, creds=credentials, mech=SPNEGO, usage="initiate")
for line in sys.stdin:
    print(base64.b64encode(context.step(base64.b64decode(line) or None) or b"").decode(), flush=True)
