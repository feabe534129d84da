"""A visitor that asks what a browser asks, but fetches no script and draws nothing."""

import asyncio
import json
import re
import time
from concurrent.futures import ThreadPoolExecutor

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect


async def _until(socket, wanted):
    while not wanted(message := await socket.read_message()):
        assert message is not None, "the server hung up"
    return message


async def _visit(client, url, name):
    """The seconds until the first figure has arrived, and until a slider has been answered."""
    start, page, figure = time.perf_counter(), bytearray(), []

    def receive(piece):
        page.extend(piece)
        if not figure and re.search(rb'<img class="nmr-figure"[^>]*>', page):
            figure.append(time.perf_counter() - start)

    path = f"{url}/voila/render/{name}.ipynb"
    await client.fetch(path, streaming_callback=receive, request_timeout=600)
    kernel, url = re.search(rb'"kernelId": "(.*?)"', page)[1].decode(), url.replace("http", "ws")
    channels = await websocket_connect(f"{url}/api/kernels/{kernel}/channels?session_id={kernel}")
    cells = await websocket_connect(f"{url}/voila/execution/{kernel}")
    opening = asyncio.create_task(
        _until(channels, lambda m: isinstance(m, str) and '"SelectionSliderModel"' in m)
    )
    await cells.read_message()
    await cells.write_message({"action": "execute", "payload": {"kernel_id": kernel}})
    done = {"cell_index": -1, "total_cell": 1}
    while done["cell_index"] + 1 < done["total_cell"]:
        done = json.loads(await cells.read_message())["payload"]
    slider = json.loads(await opening)["content"]
    state = {"index": int(not slider["data"]["state"]["index"])}
    header = {"msg_id": "the-move", "msg_type": "comm_msg", "session": kernel, "version": "5.3"}
    move = {"comm_id": slider["comm_id"], "data": {"method": "update", "state": state}}
    await channels.write_message(
        {"channel": "shell", "header": header, "parent_header": {}, "metadata": {}, "content": move}
    )
    await _until(channels, lambda m: isinstance(m, bytes) and b"the-move" in m)  # a new picture
    answered = time.perf_counter() - start
    # A page that had no ready-made figure has had its live ones by now.
    return (figure[0] if figure else answered, answered), (channels, cells)


async def _visit_all(url, name, count):
    client = AsyncHTTPClient(force_instance=True, max_clients=count)
    visits = await asyncio.gather(*(_visit(client, url, name) for _ in range(count)))
    for _, sockets in visits:
        for socket in sockets:
            socket.close()
    await asyncio.sleep(0.5)  # for the farewells to leave
    client.close()
    return [waits for waits, _ in visits]


def visit_together(url, name, count, timeout=None):
    """Each visitor's two waits. All stay until the last has been answered."""
    visits = asyncio.wait_for(_visit_all(url, name, count), timeout)
    with ThreadPoolExecutor() as pool:  # Playwright may have a loop running in this thread
        return pool.submit(asyncio.run, visits).result()
