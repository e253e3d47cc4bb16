"""How street names are shortened, by language. Words are as `text.words` gives them: no case or accents."""

# ruff: noqa: RUF001 (Cyrillic and Greek letters are meant)

from collections import defaultdict

from routing.network.text import words

# Each entry is a word and its short forms. A short form may stand for several words.
_BY_LANGUAGE = {
    "English": """street st str, saint st, road rd, drive dr, doctor dr, lane ln la, avenue ave av, court ct,
        boulevard blvd, place pl, circle cir, highway hwy, parkway pkwy pky, square sq, terrace ter terr tce,
        crescent cres cr, close cl, gardens gdns, grove gr gro, mount mt, mountain mtn, fort ft, park pk,
        trail trl, way wy, expressway expy, freeway fwy, turnpike tpke, route rte rt, heights hts, plaza plz,
        crossing xing, extension ext, center ctr, centre ctr, alley aly, parade pde, esplanade esp, point pt,
        junior jr, bridge br, creek crk, ridge rdg, cove cv, green grn, upper upr, lower lwr, great gt,
        north n, south s, east e, west w, northeast ne, northwest nw, southeast se, southwest sw""",
    "German": """strasse str, platz pl, gasse g, weg w, sankt st, doktor dr, professor prof, allee al,
        burgermeister bgm, chaussee ch, grosse gr, grosser gr, kleine kl, kleiner kl, von v""",
    "Dutch": "straat str, laan ln, plein pl, gracht gr, sint st, burgemeester burg, van v, prins pr, koningin kon",
    "French": """rue r, avenue av, boulevard bd bld boul bvd, chemin ch chem, impasse imp, allee all,
        route rte, faubourg fg fbg, quai q qu, cours crs, passage pass, sainte ste, general gal gen,
        marechal mal, docteur dr, president pdt, promenade prom""",
    "Spanish and Catalan": """calle c cl cll, avenida av ave avd avda, plaza pl pza plza, paseo p po pso,
        carretera ctra, camino cno, carrera cra kr cr, pasaje pje psje, ronda rda, glorieta gta, calzada calz,
        travesia trva, san s, santa sta s, santo sto s, general gral, presidente pdte pte pres, maria ma,
        francisco fco, carrer c, avinguda av avda, passeig pg, placa pl, rambla rbla, sant st""",
    "Portuguese": """rua r, praca pc pca pr, travessa tv trav, largo lg lgo, estrada estr est, alameda al,
        rodovia rod, sao s, doutor dr, dom d, dona d, engenheiro eng, padre pe, senhora sra, nossa n,
        coronel cel, marechal mal""",
    "Italian": """via v, viale vle, piazza p pza pzza, piazzale ple, corso c cso, largo lgo, vicolo vic vlo,
        strada str, porta pta, santi ss""",
    "Nordic": """gata g gt, gatan g, gate g gt, gade g, vag v, vagen v, vei v vn, veien v vn, veg v, vej v,
        plass pl, plads pl, katu k, tie t, sankt skt""",
    "Central European": """ulica ul, ulice ul, aleja al, aleje al, plac pl, osiedle os, swietego sw, swietej sw,
        generała gen, namesti nam, namestie nam, trida tr, nabrezi nabr, utca u, korut krt, bulevardul bd bdul,
        soseaua sos, piata pta, calea cal, caddesi cd cad, sokak sk sok, sokagi sk sok, bulvari blv""",
    "Cyrillic and Greek": """улица ул, проспект пр просп, переулок пер, площадь пл, бульвар бул, шоссе ш,
        набережная наб, вулиця вул, булевард бул, οδοσ οδ, λεωφοροσ λ λεωφ, πλατεια πλ, αγιου αγ""",
}
# In these languages the kind of street ends the name's last word, as in Goethestr. and Storg.
ENDINGS = {
    "str": ("strasse", "straat", "straede"),
    "pl": ("platz", "plein", "plan", "plass", "plads"),
    "ln": ("laan",),
    "gr": ("gracht", "grand"),
    "gt": ("gata", "gate", "gaten"),
    "vn": ("veien", "vegen"),
    "g": ("gasse", "gatan", "gata", "gate", "gade"),
    "v": ("vagen", "veien", "vei", "vegen", "vej"),
    "w": ("weg",),
    "k": ("katu",),
    "t": ("tie",),
}
COMPASS = {"north", "south", "east", "west", "northeast", "northwest", "southeast", "southwest"}
# People leave these out, and Polish and Czech maps leave out their word for "street".
OPTIONAL = {
    *("de", "da", "do", "das", "dos", "del", "dels", "della", "delle", "dei", "di", "du", "des"),
    *("la", "le", "les", "el", "los", "las", "the", "of", "ul", "ulica", "ulice"),
}
_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth"


def _long_forms() -> dict[str, tuple[str, ...]]:
    forms = defaultdict(list)
    for entry in ",".join(_BY_LANGUAGE.values()).split(","):
        word, *shortened = words(entry)
        for short in shortened:
            forms[short].append(word)
    for number, word in enumerate(_ORDINALS.split(), 1):
        forms[word].append(str(number))
    forms["avenida"].append("avenue")
    return {short: tuple(dict.fromkeys(long)) for short, long in forms.items()}


LONG_FORMS = _long_forms()
