import pytest

from routing.support.encodings import decode

WESTERN = [
    "O’Higgins",
    "Café",
    "Côte d’Azur",
    "Müller",
    "Peñuelas",
    "São João",
    "École",
    "Nord – Süd",
    "29°54'S",
    "Ærø",
]


@pytest.mark.parametrize("name", WESTERN)
@pytest.mark.parametrize("streets", [[], ["Río Elqui", "Piè di Marmo", "Côte", "Mäkelänkatu", "Île Ërë"]])
def test_windows_1252_is_the_likeliest(name, streets):
    assert decode(f"from,to\n{name},1\n".encode("cp1252"), streets) == (f"from,to\n{name},1\n", "cp1252")


@pytest.mark.parametrize(
    ("name", "encoding", "is_a_street"),
    [
        ("Café Müller", "mac_roman", False),
        ("García", "mac_roman", True),
        ("Kölner Straße", "cp850", True),
        ("Świętokrzyska", "cp1250", True),
        ("Náměstí Míru", "cp1250", True),
        ("Bağdat Caddesi", "cp1254", True),
        ("Невский проспект", "cp1251", False),
        ("Πανεπιστημίου", "cp1253", True),
        ("東京駅から新宿駅まで", "cp932", False),
        ("北京市朝阳区建国路", "gb18030", False),
        ("서울특별시 세종대로", "cp949", False),
    ],
)
def test_another_code_page_wins_on_evidence(name, encoding, is_a_street):
    assert decode(f"{name},1".encode(encoding), [name] * is_a_street)[0] == f"{name},1"
