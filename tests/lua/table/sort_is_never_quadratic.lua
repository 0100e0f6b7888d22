-- McIlroy's adversary fixes each item's rank as late as it can, so that every pivot is a bad one.
local count = 1000
local items, rank, ranked, candidate, comparisons = {}, {}, 0, nil, 0
for i = 1, count do items[i] = i end

table.sort(items, function(a, b)
  comparisons = comparisons + 1
  if not rank[a] and not rank[b] then
    ranked = ranked + 1
    rank[a == candidate and a or b] = ranked
  end
  candidate = not rank[a] and a or not rank[b] and b or candidate
  return (rank[a] or count) < (rank[b] or count)
end)

for i = 2, count do assert((rank[items[i - 1]] or count) <= (rank[items[i]] or count)) end
print(comparisons < 8 * count * math.log(count, 2))
