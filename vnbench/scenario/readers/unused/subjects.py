"""The words by which a heading shows what its column is about, in the languages of most site lists.

They only decide which unused columns get a warning. No column is read because of them.
"""

from vnbench.scenario.readers.parsing.words import Vocabulary

# By the role that such a column could have.
OF_ROLE = {
    "cost": Vocabulary(
        "*cost *costs cost* *price* rent rents rental* *annualrent *monthlyrent siterent lease leasing fee "
        "fees charge charges opex capex tco tariff* tarif* expense* expenditure payment* spend quote bid "
        "*miete* *kosten* *preis* *pacht *gebühr* *entgelt loyer* coût* prix redevance* precio* alquiler* "
        "renta arriendo canon canone affitto prezzo custo* preço* aluguel renda *huur* *prijs koszt* czynsz* "
        "cena nájem* *hyra *kostnad* pris *leie *leje *vuokra* hinta kira* maliyet* fiyat* chirie sewa biaya "
        "harga аренд* стоимост* цена оренд* вартість κόστος ενοίκιο *賃料* *費* *费* *価格* *价格* *租金* "
        "*成本* *料金* *コスト* *임대료* *비용*"
    ),
    "capacity": Vocabulary(
        "*capac* cap *throughput* thp backhaul* bitrate* datarate* speed *kapaz* *kapac* *kapas* *durchsatz* "
        "*datenrate débit* caudal velocidad* vazão przepustow* ёмкост* пропускн* скорост* "
        "bandwidth bandbreite *容量* *吞吐* *용량*"
    ),
    "range": Vocabulary(
        "range* cellrange maxrange *radius* radii reach coverage footprint *reichweite* portée rayon "
        "couverture alcance cobertura raio raggio portata copertura *bereik straal zasięg* promień dosah "
        "*räckvidd* *rekkevidde menzil jangkauan радиус* дальност* *半径* *覆盖* *반경*"
    ),
    "azimuth": Vocabulary(
        "*azimut* azim azi az azymut* acimut* bearing* boresight direction dir orientation heading "
        "*richtung* orientación азимут* *方位* *방위*"
    ),
    "height": Vocabulary("*height* hgt ht antennaht agl *höhe* hoehe hauteur altura altezza *hoogte высот*"),
    "power": Vocabulary("*power* *pwr* eirp erp *leistung* puissance potencia potenza vermogen мощност*"),
    "gain": Vocabulary("*gain* dbi *gewinn ganancia guadagno ganho"),
    "frequency": Vocabulary("*freq* band bande banda frecuencia частот*"),
    "bandwidth": Vocabulary("*bandwidth* bw *bandbreite*"),
    "channel": Vocabulary("*channel* *arfcn kanal canal canale"),
    "demand": Vocabulary(
        "*demand* *traffic* *trafic* tráfego *verkehr* load pop popul* poblac* popol* *bevölk* *einwohner* "
        "*habitant* inwoner* people person* resident* household* user users subscriber* customer* usage "
        "volume weight* gewicht* poids peso count value населен* *人口*"
    ),
    "quality": Vocabulary(
        "qual* rsrp rsrq rssi rscp rxlev* *snr* sinr cqi *signal* *loss* *pegel* dämpfung atten* margin "
        "db dbm"
    ),
    "required": Vocabulary("required mandatory keep must obligatoire obligatorio pflicht"),
    "forbidden": Vocabulary("forbidden forbid exclude excluded banned interdit verboten prohibido"),
}
RADIO = ("azimuth", "height", "power", "gain", "frequency", "bandwidth", "channel")
BEAMWIDTH = Vocabulary("*beamwidth* beam hbw hpbw hba öffnungswinkel ouverture apertura")
VERTICAL = Vocabulary("v vert* vbeamwidth elev* tilt id")
PROJECTION = Vocabulary("srid epsg crs srs projection")
# What tools call a map's value, or that of one year. Elsewhere these are places, times or labels.
GRID_VALUE = Vocabulary("z gridcode x19* x20* y19* y20* yr19* yr20* year19* year20*")
LINK_STATE = Vocabulary(
    "visib* los nlos sight usable reach* cover* connect* link* served avail* valid ok status state block* "
    "obstruct* sicht* result outcome grade class reception time"
)
SAMPLE_WEIGHT = Vocabulary(
    "prob* p likelihood chance *weight* wt share freq* occurrence* days hours duration priority "
    "*wahrscheinlich* *gewicht* häufigkeit poids peso prawdopodob* вероятн* вес *確率* *概率* *权重*"
)

FILLER = Vocabulary("m ft km of in per")
# Beside a word for an amount, these show that something else is measured, as in `Lease years`.
OTHER_MEASURE = Vocabulary(
    "% pct percent years months length duration wind battery power kw kwh ah kg db dbm hz khz mhz ghz freq* "
    "rank score rating pop population people users subscribers customers"
)
GROUND = Vocabulary("asl amsl sea terrain elev* altitude")
# Alone, these head a column of ids.
THING = Vocabulary("point cell site station user sample record line rowid no nr")
# As a heading's last word, these make its column one of ids or of other labels: `Lease ID`, `price_zone`.
IDENTIFIER = Vocabulary(
    "id ids fid gid oid uid uuid *objectid geoid siteid cellid osmid *code codes *ref reference key zip plz "
    "cp fips insee iris phone tel código codice date timestamp"
)
LABEL = Vocabulary(
    "index idx type class category zone status flag version expiry expires start end term centre center"
)
_COORDINATE = (
    "x y z lat lon lng long *latitud* *longitud* sitelat sitelon sitelng easting* northing* coord* utm "
    "alt altitude* elev*"
)
COORDINATE = Vocabulary(_COORDINATE)
# Where or when a row is, which says nothing of how much it counts.
PLACE_OR_TIME = Vocabulary(
    f"{_COORDINATE} gps accuracy precision hdop floor row col column tile district ward tract "
    "arrondissement region state county postal* year yr month week day hour minute time epoch created "
    "updated seed jahr année año anno datum fecha"
)
# What else site lists record in numbers.
SITE_FACT = Vocabulary(
    "n no nr nb num number count anzahl nombre samples sector* sektor* secteur* cells antenna* ant "
    "*tilt* beam* hba level floor* storey* stories *area* surface *fläche len length width depth weight "
    "age built *baujahr years months installed since rank rating score priority pci psc tac lac rac cid ci "
    "eci enb* gnb* bsic mcc mnc net plmn unit changeable *signal* rsrp rsrq rssi sinr snr db dbm dbw w kw "
    "kwh watt* hz khz mhz ghz ° deg % pct percent tech* generation operator owner tenant* port* trx "
    "carrier* tower mast pole building roof* to nearest fibre fiber road asl amsl "
    "ground street house address temp* uptime availability leng ele node cluster group sheet page phase "
    "condition serial parcel block lot slots racks visits"
)
