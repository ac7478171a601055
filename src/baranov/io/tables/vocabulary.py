"""Every word that the readers know, in English and Russian.

`SYNONYMS` are whole headings. `TOPICS` are words that say what a longer heading, title or name is
about. The rest are the words of units. A word that is in none of them is not passed over: the
reader that meets it warns or refuses.
"""

from collections.abc import Iterable, Mapping
from enum import Enum

Synonyms = Mapping[str, Iterable[str]]

SYNONYMS: Synonyms = {
    "year": (
        *("years", "yr", "yy", "fishing year", "calendar year", "data year", "survey year"),
        *("año", "ano", "anno", "année", "annee", "jahr", "jaar", "år", "aar", "tahun"),
        *("год", "годы", "года", "год промысла", "год лова", "промысловый год", "год съемки"),
    ),
    "season": ("seasons", "fishing season", "сезон", "сезоны", "промысловый сезон", "путина"),
    "age": (
        *("ages", "age group", "age groups", "age class", "возраст", "возрасты", "возраста"),
        *("возрастная группа", "возрастные группы", "возрастной класс", "возраст рыб"),
    ),
    "catch": (
        *("catches", "total catch", "landings", "yield", "removals", "ct", "obsc"),
        *("улов", "уловы", "вылов", "общий улов", "общий вылов", "годовой улов", "добыча"),
    ),
    "index": (
        *("indices", "cpue", "catch per unit effort", "catch rate", "abundance index"),
        *("biomass index", "индекс", "индекс численности", "индекс биомассы", "улов на усилие"),
        *("индексы", "индексы численности", "индексы биомассы", "улов на единицу усилия"),
    ),
    "effort": ("fishing effort", "усилие", "усилия", "промысловое усилие"),
    "number": (
        *("numbers", "abundance", "n", "stock numbers", "stock number", "number of fish"),
        *("численность", "численность запаса", "численность рыб", "численность популяции"),
        *("численность промыслового запаса", "промысловая численность"),
    ),
    "biomass": ("биомасса", "ихтиомасса"),
    "weight": (
        *("weights", "mean weight", "average weight", "body weight", "mass", "w"),
        *("individual weight", "масса тела", "средняя масса тела", "индивидуальная масса"),
        *("масса", "вес", "навеска", "средняя масса", "средний вес", "средняя навеска"),
        *("ср масса", "ср вес", "ср навеска", "масса средняя"),
    ),
    "total_mortality": (
        *("z", "total mortality rate", "общая смертность", "общая убыль"),
        *("коэффициент общей смертности", "коэффициент общей убыли", "смертность общая"),
    ),
    "natural_mortality": (
        *("m", "естественная смертность", "естественная убыль"),
        *("коэффициент естественной смертности", "смертность естественная"),
    ),
    "maturity": ("mature", "proportion mature", "зрелость", "половозрелость", "доля половозрелых"),
    "fleet": ("survey", "series", "name", "cname", "флот", "съемка", "ряд", "название"),
    "slot": ("qname",),
    "value": ("values", "data", "observed", "значение", "значения"),
    "unit": ("units", "единица", "единицы", "ед изм", "единица измерения", "единицы измерения"),
    "start": ("timing start", "startf", "начало"),
    "end": ("timing end", "endf", "конец", "окончание"),
    "total": (
        *("totals", "sum", "all", "all ages", "grand total", "subtotal", "mean", "average"),
        *("totalnum", "tonsland", "sopcof"),
        *("итого", "итог", "всего", "сумма", "общий итог", "среднее", "средняя", "в среднем"),
    ),
    "note": (
        *("notes", "comment", "comments", "remark", "remarks", "source", "readme"),
        *("примечание", "примечания", "комментарий", "источник", "пояснения"),
    ),
}


class Topic(Enum):
    """The value matches whole words of `headers.plain` text, with digits set apart."""

    RATE = (
        r"[clnwu]pue|(?:catch|catches|landings?) (?:rates?|per)|per(?! (?:year|cent|annum))"
        r"|(?:улов|вылов)\w* (?:на|за) (?:\d+ )?(?:усил|един|ед\b|суд|час|сут|трал|сет|лов|зам"
        r"|прит|крюч|рыбак|невод|день|пром\w* усил)\w*|на усилие|производительност\w*"
    )
    LIMIT = (
        r"tacs?|quotas?|advice|advised|recommended|agreed|allowable|abc|acl|ofl|targets?"
        r"|[bf] ?(?:msy|lim|pa|trigger|tr|max|med|mgt|loss)|msy|btrig|mbal"
        r"|оду|рв|вв|ву|квот\w*|лимит\w*|рекоменд\w*|допустим\w*|возможн\w*|прогноз\w*|освоени\w*"
        r"|ориентир\w*|uptake|forecast|predicted|fitted"
    )
    FISHING = (
        r"fbar|fishing mortality|(?:harvest|exploitation|discard) (?:rate|ratio)"
        r"|промыслов\w* (?:смертност|убыл)\w*|(?:коэффициент|степень|доля) (?:эксплуатац|изъят)\w*"
    )
    SPREAD = (
        r"cv|stdev\w*|sdev|stddev|stderr|sem|errors?|var|variance|ci|cl|lcl|ucl|lci|uci|lwr|upr|confidence"
        r"|quantile|percentile|sample size|samples?|ошибк\w*|ско|дисперси\w*|доверит\w*|ди"
        r"|погрешност\w*|вариаци\w*|выборк\w*|отклонени\w*|проб"
    )
    BOUND = r"se|sd|std|low|high|lower|upper|lo|hi|min|max|нижн\w*|верхн\w*|мин|макс"
    """These also name places: the Lower Volga, the south-east, subdivision 25."""
    YEAR_CLASS = r"year ?class(?:es)?|cohorts?|yc|birth year|поколени\w*|когорт\w*|год\w* рождения"
    LENGTH = r"lengths?|size (?:class|group|composition)\w*|длин\w*|размер\w*"
    PART_OF_YEAR = r"months?|quarters?|weeks?|месяц\w*|квартал\w*|декад\w*"
    SURROUNDINGS = (
        r"temp|temperatures?|sst|salinity|oxygen|depth|nao|amo|pdo|enso|runoff|ice|prices?|revenue"
        r"|температур\w*|солен\w*|кислород\w*|глубин\w*|уровень|сток|водност\w*|цен[аы]|стоимост\w*"
        r"|condition|gonad\w*|упитанн\w*|stocking|stocked|зарыблени\w*|выпуск\w*"
    )
    OUTPUT = r"residuals?|results?|outputs?|summary|expected|truth|retro\w*|остатк\w*|результат\w*"
    TRANSFORMED = r"log|ln|logs|logarithms?|survival|immature|логарифм\w*|выжива\w*|неполовозрел\w*"
    """Made from the quantity that is wanted, and not that quantity."""
    RECRUITS = r"recruits?|recruitment|rec|пополнени\w*"
    NATURAL_MORTALITY = r"natural mort\w*|nat mort\w*|естеств\w* (?:смертност|убыл)\w*"
    TOTAL_MORTALITY = r"total mortality|общ\w* (?:смертност|убыл)\w*"
    SPAWNING_TIME = r"before spawning|до нереста"
    MATURITY = r"maturity|prop mat|mature|ogive|(?:полово)?зрел\w*|созревани\w*|огив\w*"
    WEIGHT = r"weights?|wts?|mass|масс[аыуе]|вес[аеу]?|навеск\w*"
    INDEX = (
        r"index|indices|idx|surveys?|tuning|acoustics?|[ií]ndice|obs ?i|ibts|bits|bts|density"
        r"|индекс\w*|съемк\w*|съемок|учетн\w*|плотност\w*|акустич\w*|тас|мтас"
    )
    BIOMASS = r"biomass|ssb|tsb|(?:био|ихтио)масс\w*"
    DISCARDS = r"discard\w*|выброс\w*"
    LANDINGS = r"landings?|landed|desembar\w+|d[ée]barquements?|выгруз\w*"
    OTHER_CATCH = (
        r"by ?catch|iuu|unreported|unallocated|misreported|illegal|recreational|poaching"
        r"|прилов\w*|ннн|любительск\w*|спортивн\w*|браконьер\w*|неучтенн\w*|незаконн\w*"
    )
    CATCH = (
        r"catch|catches|caught|removals?|yields?|harvest|captures?|capturas?|obs ?c"
        r"|улов\w*|вылов\w*|добыч\w*|добыто|изъяти\w*|лов"
    )
    EFFORT = r"effort|esfuerzo|obs ?e|усили\w*"
    GEAR_USE = (
        r"days|hours|n?trips|n?hauls|tows|stations|hooks|traps|vessels|boats|fishers|fishermen|licen[cs]es"
        r"|nets|судов|рыбаков|станций|орудий"
        r"|сутки|суток|судосутки|судосуток|часы|часов|тралений|ловушек|сетей"
    )
    GEAR = r"ll|longline|ps|bb|gn|gillnet|trawl|otb|ярус\w*|трал|тралов\w*|невод\w*"
    STOCK = r"stock|population|запас\w*|популяци\w*"
    NUMBER = r"numbers?|nos|abundance|численност\w*|количеств\w*"
    COMPOSITION = r"composition|proportions?|состав\w*|дол[яи]"
    AGE = r"ages?|возраст\w*"
    YEAR = r"years?|yr|seasons?|год|год[аыу]|годам|лет|сезон\w*"
    TOTAL = r"total|sum|all|итого|всего|общ(?:ий|ая|ее)|суммарн\w*"


JOINING = {
    *("at", "by", "in", "of", "the", "and", "for", "a", "mean", "average", "annual", "fish"),
    *("group", "groups", "class", "data", "table", "wr", "rings", "n", "x", "row", "names"),
    *("preliminary", "final", "revised", "continued", "cont", "official", "commercial"),
    *("estimated", "rate", "z", "m", "w", "коэф"),
    *("продолжение", "окончание", "предварительно", "промысловый", "промысловая", "коэффициент"),
    *("по", "в", "и", "за", "на", "средняя", "средний", "средние", "рыб", "рыбы", "группа"),
    *("группы", "группам", "данные", "таблица", "показатель", "показатели", "годовой", "годовая"),
}
"""Words that add nothing to a heading's meaning."""

ONE_FISH = r"(?:of |per )?(?:1|one|an?|одно\w+) (?:fish|ind\w*|экз\w*|особи|рыбы|шт\w*)|особи|рыбы?"
PRELIMINARY = r"prel\w*|prov\w*|est\w*|p|предв\w*|оценка|оперативн\w*"

SCALES = {
    r"tens|десятк\w*|дес": 10.0,
    r"hundreds?|сотн\w*|сотен|сот": 100.0,
    r"thousands?|thous|thsd|ths|тыс|тысяч\w*": 1e3,
    r"millions?|mill?|mln|mio|млн|миллион\w*": 1e6,
    r"billions?|bn|bln|млрд|миллиард\w*": 1e9,
}
KILOGRAMS = {
    r"mg|мг": 1e-6,
    r"g|gr|gm|grams?|grammes?|г|гр|грамм\w*": 1e-3,
    r"kgs?|kilos?|kilograms?|kilogrammes?|кг|килограмм\w*": 1.0,
    r"oz|ounces?": 0.028349523125,
    r"lbs?|pounds?": 0.45359237,
    r"ц|центнер\w*|centners?": 100.0,
    r"t|mt|tons?|tonnes?|т|тн|тонн\w*": 1e3,
    r"kt|ktons?|kilotonn?e?s?|кт": 1e6,
}
"""What one of each unit of mass weighs."""
SINGLE_FISH = (
    r"ind|indiv|individuals?|specimens|pcs|pieces|single"
    r"|шт|штук\w*|экз|экземпляр\w*|особ(?:ей|ях|ь)"
)
PERCENT = r"%|percent|percentages?|pct|процент\w*"
SHARE = r"shares?|proportions?|fractions?|дол[яи]|долях"
INSTANTANEOUS = r"instantaneous|inst|мгновенн\w*|мгн"
LENGTHS = r"cm|mm|см|мм"
SHORT_UNITS = {"t", "g", "gr", "gm", "mt", "ind", "single", "mil", "mill"}
SHORT_UNITS |= {"т", "г", "гр", "ц", "см"}
"""These are other words too, so they are units only at the end of a phrase."""
