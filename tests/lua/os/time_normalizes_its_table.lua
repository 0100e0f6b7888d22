local date = { year = 2023, month = 14, day = 30, hour = 12, min = -1, sec = 61 }
local time = os.time(date)
print(date.year, date.month, date.day, date.hour, date.min, date.sec, date.yday, date.wday)
print(os.time(os.date("*t", time)) == time)
print(os.difftime(os.time { year = 50000, month = 1, day = 2 }, os.time { year = 50000, month = 1, day = 1 }))
print(pcall(os.time, { year = 2000, month = 1 }))
print(pcall(os.time, { year = 2000, month = 1, day = 1.5 }))
print(pcall(os.time, { year = 1 << 40, month = 1, day = 1 }))
print(math.type(os.time()), math.type(os.clock()))
