"""Multipliers into the N, mm and MPa that Python calls work in: ``200 * kNm``."""

mm = 1.0
cm = 10.0
m = 1000.0
inch = 25.4
ft = 12 * inch

N = 1.0
kN = 1e3
MN = 1e6
lbf = 4.4482216152605
kip = 1000 * lbf

Nmm = N * mm
Nm = N * m
kNm = kN * m
MNm = MN * m

Pa = 1e-6
kPa = 1e-3
MPa = 1.0
GPa = 1e3
psi = lbf / inch**2
ksi = 1000 * psi
