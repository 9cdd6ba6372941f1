-- A dominating set in two rounds. Each node picks the node of the highest degree among itself and its
-- neighbours, and whoever is picked joins. Each node returns whether it is a member.

local Degree = message("degree", { degree = "count" })
local Pick = message("pick", {})

function run(node)
	local picked, highest = node.id, #node.neighbours
	node:broadcast(Degree { degree = highest })
	for _, m in node:next_round() do
		if m.degree > highest or (m.degree == highest and m.from > picked) then
			picked, highest = m.from, m.degree
		end
	end

	if picked ~= node.id then
		node:send(picked, Pick {})
	end
	local picks = #node:next_round() + if picked == node.id then 1 else 0
	node:show { picks = picks }
	node:measure("picks", picks)
	return picks > 0
end
