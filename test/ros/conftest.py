import pytest
from dds import Graph


@pytest.fixture
def graph(tmp_path, request):
    graph = Graph(tmp_path, getattr(request, "param", ""))
    yield graph
    graph.close()
    assert not [
        process.log.read_text()
        for process in graph.processes
        if "Traceback" in process.log.read_text()
    ]
