-- FloodSet, as in Lynch's Distributed Algorithms: consensus on a complete graph in which up to `args.f`
-- nodes crash. One of f + 1 rounds has no crash, and after it all survivors know the same values.
-- Each node's input is a number below 2^16, and it returns the least that it has heard of.

local Values = message("values", { values = { list = 16 } })

function run(node)
	local known = { node.input }
	for _ = 1, args.f + 1 do
		node:broadcast(Values { values = known })
		for _, m in node:next_round() do
			for _, value in m.values do
				if not table.find(known, value) then
					table.insert(known, value)
				end
			end
		end
		table.sort(known)
		node:show { least = known[1] }
	end
	return known[1]
end
