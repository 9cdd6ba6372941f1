-- A minimum spanning tree by Borůvka's merging. In each phase every fragment joins another over its
-- lightest edge out, so there are at most log n phases of O(n) rounds.
-- Each node returns its neighbours in the tree.

local Fragment = message("fragment", { id = "id" })
local Least = message("least", { value = "real" })
local Join = message("join", {})

-- Gives every node of a fragment the least of their values. It takes n rounds, which any tree
-- allows, and so keeps the fragments in step.
local function least(node, branches, value)
	local deadline, announced = node.round + node.n, math.huge
	while node.round < deadline do
		if value < announced then
			for _, neighbour in branches do
				node:send(neighbour, Least { value = value })
			end
			announced = value
		end
		for _, m in node:next_message(deadline) do
			value = math.min(value, m.value)
		end
	end
	return value
end

-- Both ends rank an edge alike. It breaks ties, without which fragments could merge in a ring.
local function rank(node, neighbour)
	return math.min(node.id, neighbour) * node.n + math.max(node.id, neighbour)
end

function run(node)
	local fragment, branches = node.id, {}
	while true do
		node:phase("find")
		node:show { fragment = fragment }
		node:broadcast(Fragment { id = fragment })
		-- The inbox is in the order of ids, so of equal edges the first has the least rank.
		local weight, exit = math.huge, nil
		for _, m in node:next_round() do
			if m.id ~= fragment and node:weight(m.from) < weight then
				weight, exit = node:weight(m.from), m.from
			end
		end
		local lightest = least(node, branches, weight)
		if lightest == math.huge then
			return branches
		end
		local own_rank = if weight == lightest then rank(node, exit) else math.huge
		local is_chosen = least(node, branches, own_rank) == own_rank

		node:phase("merge")
		if is_chosen then
			node:send(exit, Join {})
			table.insert(branches, exit)
		end
		for _, m in node:next_round() do
			if not (is_chosen and m.from == exit) then
				table.insert(branches, m.from)
			end
		end
		fragment = least(node, branches, fragment)
	end
end
