-- In the LOCAL model a node learns all within distance r in r rounds, so any problem takes about the
-- diameter. Here each node gathers its whole component, and all work out the same greedy colouring.

local News = message("news", { nodes = { list = { id = "id", neighbours = { list = "id" } } } })

local function greedy_colours(graph)
	local colours = {}
	-- A loop visits the ids in ascending order.
	for id, neighbours in graph do
		local is_taken = {}
		for _, other in neighbours do
			is_taken[colours[other] or -1] = true
		end
		local colour = 0
		while is_taken[colour] do
			colour += 1
		end
		colours[id] = colour
	end
	return colours
end

function run(node)
	local graph = { [node.id] = node.neighbours }
	-- The nodes that are exactly `radius` hops away. Once there are none, the component is complete.
	local rim, radius = { { id = node.id, neighbours = node.neighbours } }, 0
	while #rim > 0 do
		node:show { radius = radius }
		node:broadcast(News { nodes = rim })
		rim, radius = {}, radius + 1
		for _, m in node:next_round() do
			for _, other in m.nodes do
				if graph[other.id] == nil then
					graph[other.id] = other.neighbours
					table.insert(rim, other)
				end
			end
		end
	end
	return greedy_colours(graph)[node.id]
end
