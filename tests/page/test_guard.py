"""Which requests the server takes. Only headers are judged here, so nothing is sent anywhere."""

import pytest

from routing.page.guard import Site

SITE = Site(port=8501, names=("maps.school.example",))
PROXY = {"x-forwarded-for": "10.0.0.9"}


@pytest.mark.parametrize(
    ("host", "origin", "others"),
    [
        ("127.0.0.1:8501", "http://127.0.0.1:8501", {}),
        ("localhost:8501", "http://localhost:8501", {}),
        ("[::1]:8501", "http://[::1]:8501", {}),
        ("192.168.1.20:8501", "http://192.168.1.20:8501", {}),
        ("teacher.local:8501", "http://teacher.local:8501", {}),
        ("maps.school.example:8501", "http://maps.school.example:8501", {}),
        ("127.0.0.1:8501", None, {}),
        ("demo.example", "https://demo.example", PROXY),
        ("demo.example", "https://demo.example:8443", PROXY),
        ("127.0.0.1:8501", "https://demo.example", {"x-forwarded-host": "demo.example"}),
        ("127.0.0.1:8501", "https://maps.school.example", {}),
        ("127.0.0.1:8501", "http://127.0.0.1:9000", {"sec-fetch-site": "same-origin"}),
    ],
)
def test_the_page_itself_is_served_directly_and_behind_a_proxy(host, origin, others):
    headers = {"host": host, **({"origin": origin} if origin else {}), **others}
    assert SITE.refusal(headers, changes_state=True) is None


@pytest.mark.parametrize(
    ("host", "origin", "others"),
    [
        ("127.0.0.1:8501", "https://other.example", {}),
        ("127.0.0.1:8501", "http://127.0.0.1:9000", {"sec-fetch-site": "same-site"}),
        ("127.0.0.1:8501", "null", {}),
        ("other.example:8501", "http://other.example:8501", {}),
        ("other.example:8501", "http://other.example:8501", PROXY),
        ("other.example", "http://other.example", {}),
        ("demo.example", "https://other.example", PROXY),
        ("[", "http://127.0.0.1:8501", {}),
    ],
)
def test_another_site_is_refused_with_the_mend(host, origin, others):
    assert "--allow-host" in SITE.refusal({"host": host, "origin": origin, **others}, changes_state=True)
