-- Breadth-first search under delays. The first news may have come by a detour, so a node passes on every
-- improvement. It can never know that no better one will come, so it decides and goes on waiting.
-- The source has the input `true`. A node's value is its distance in hops, or nil.

local Distance = message("distance", { hops = "count" })

function run(node)
	local distance, announced = if node.input then 0 else nil, nil
	while true do
		node:decide(distance)
		if distance ~= announced then
			node:broadcast(Distance { hops = distance })
			announced = distance
		end
		for _, m in node:next_message() do
			if distance == nil or m.hops + 1 < distance then
				distance = m.hops + 1
			end
		end
	end
end
