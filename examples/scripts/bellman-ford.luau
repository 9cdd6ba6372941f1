-- Bellman-Ford. A node tells its neighbours whenever it finds a shorter path from node 0.
-- A shortest path has under n edges, so by round n every distance is final.

local Offer = message("offer", { distance = "real" })

function run(node)
	local distance = if node.id == 0 then 0 else math.huge
	local announced = math.huge
	while node.round < node.n do
		if distance < announced then
			node:broadcast(Offer { distance = distance })
			announced = distance
		end
		for _, m in node:next_message(node.n) do
			local through = m.distance + node:weight(m.from)
			if through < distance then
				distance = through
				node:show { distance = distance, parent = m.from }
			end
		end
	end
	return if distance < math.huge then distance else nil
end
