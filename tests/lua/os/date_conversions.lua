local all = "%a %A %b %B %c %d %D %e %F %g %G %H %I %j %m %M %p %r %R %S %T %u %U %V %w %W %x %X %y %Y %z %Z %% %Ey %Od"
-- A leap day, both sides of a year whose first week starts early, and times far from now.
for _, time in ipairs { 0, 951825600, 1230508800, 1262476799, -1, 1 << 40, -(1 << 36) } do
  print(os.date("!" .. all, time))
end
local date = os.date("!*t", 951825600)
print(date.year, date.month, date.day, date.hour, date.min, date.sec, date.wday, date.yday, date.isdst)
print(pcall(os.date, "%Ea"))
print(pcall(os.date, "%Y", 1 << 60))
