# Baptiste and Sadykov's three small radar instances: bib2, bib3 and bib5
_target_: generators.radar.RadarBib
