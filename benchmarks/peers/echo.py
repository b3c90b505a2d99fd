"""The floor: uvloop answers each read at once, with bytes that pass for acknowledgements."""

import asyncio
import sys

import uvloop


class Echo(asyncio.Protocol):
    def connection_made(self, transport):
        self.transport, self.tail = transport, b""

    def data_received(self, data):
        orders = (self.tail + data).count(b"\x0135=D")
        self.tail = (self.tail + data)[-4:]
        self.transport.write(data + b"\x01150=0\x01" * orders)


async def serve():
    server = await asyncio.get_running_loop().create_server(Echo, "127.0.0.1", int(sys.argv[1]))
    await server.serve_forever()


uvloop.run(serve())
