-- Floats print their exact value, rounded with ties to even, at any precision.
print(("%.0f %.0f %.0f %.2f %.2f %.2f"):format(0.5, 1.5, 2.5, 0.125, 0.375, 1.005))
print(("%.0e %.1e %#.0e %E %#.0f %#g"):format(25, 0.125, 1, 1e-300, 3, 1))
print(("%.19f %.30f %f %.1f"):format(0.1, 0.1, 2^64, 1e-320))
print(("%.99e"):format(5e-324))
print(#("%.99f"):format(-1.7976931348623157e308))
print(("[%f] [%+.1f] [%08.2f] [%-8.2f] [%06f] [%G]"):format(-0.0, 0, -1.5, 1.5, 1 / 0, -1 / 0))
print(("%a %a %a %.0a %.1a %#a %.15a %010a"):format(0, -0.1, 5e-324, 1.5, 1.999, 1, 1 / 3, 1))
