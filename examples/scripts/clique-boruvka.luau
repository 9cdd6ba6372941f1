-- Borůvka's minimum spanning tree in the congested clique, at one round a phase. Each node tells all
-- others its lightest edge out of its fragment, so all can work out the same merges.
-- Each node returns its neighbours in the tree.

local Edge = message("edge", { to = "id", weight = "real" })

-- The ends break ties, without which fragments could merge in a ring.
local function is_lighter(a, b)
	if a.weight ~= b.weight then
		return a.weight < b.weight
	elseif math.min(a.from, a.to) ~= math.min(b.from, b.to) then
		return math.min(a.from, a.to) < math.min(b.from, b.to)
	end
	return math.max(a.from, a.to) < math.max(b.from, b.to)
end

local merged_into = {}

local function fragment_of(id)
	while merged_into[id] do
		id = merged_into[id]
	end
	return id
end

local function lightest_edge_out(node)
	local lightest = nil
	for _, to in node.neighbours do
		local edge = { from = node.id, to = to, weight = node:weight(to) }
		if fragment_of(to) ~= fragment_of(node.id) and (not lightest or is_lighter(edge, lightest)) then
			lightest = edge
		end
	end
	return lightest
end

local function lightest_by_fragment(edges)
	local lightest = {}
	for _, edge in edges do
		local fragment = fragment_of(edge.from)
		if not lightest[fragment] or is_lighter(edge, lightest[fragment]) then
			lightest[fragment] = edge
		end
	end
	return lightest
end

function run(node)
	local branches = {}
	while true do
		node:show { fragment = fragment_of(node.id) }
		local own = lightest_edge_out(node)
		if own then
			node:broadcast(Edge { to = own.to, weight = own.weight })
		end
		local edges = node:next_round()
		edges[#edges + 1] = own
		if #edges == 0 then
			return branches
		end

		for _, edge in lightest_by_fragment(edges) do
			local a, b = fragment_of(edge.from), fragment_of(edge.to)
			if a ~= b then
				merged_into[math.max(a, b)] = math.min(a, b)
				if edge.from == node.id or edge.to == node.id then
					table.insert(branches, if edge.from == node.id then edge.to else edge.from)
				end
			end
		end
	end
end
