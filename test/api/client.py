"""Issues and revokes over gRPC, knowing nothing of pkilab but what protoc made of proto/."""
import json
import os
import sys

import grpc
from google.protobuf import symbol_database

import certificates_pb2

classes = symbol_database.Default()
channel = grpc.insecure_channel(sys.argv[1])
metadata = [("authorization", "Bearer " + os.environ["TOKEN"])]


def call(name, **fields):
    service = certificates_pb2.DESCRIPTOR.services_by_name["CertificatesService"]
    method = service.methods_by_name[name]
    request = classes.GetSymbol(method.input_type.full_name)
    response = classes.GetSymbol(method.output_type.full_name)
    send = channel.unary_unary(
        f"/{service.full_name}/{name}", request.SerializeToString, response.FromString
    )
    return send(request(**fields), metadata=metadata)


issued = call("IssueCertificate", authority="lab", csr=sys.stdin.read(), lifetime="30d")
revoked = call("RevokeCertificate", authority="lab", serial=issued.serial, reason="keyCompromise")
try:
    call("GetCertificate", authority="nowhere", serial=issued.serial)
except grpc.RpcError as error:
    failure = [error.code().name, dict(error.trailing_metadata())["pkilab-code"], error.details()]

statuses = [issued.status, revoked.status]
json.dump(dict(serial=issued.serial, pem=issued.pem, statuses=statuses, failure=failure), sys.stdout)
