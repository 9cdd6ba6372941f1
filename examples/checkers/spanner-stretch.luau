-- A spanner: each node returns a list of neighbours, and an edge is kept if either end lists it. Over the
-- kept edges, no distance may grow by more than the factor `args.stretch`, which is 3 by default.
-- It measures the kept edges as `size`, and the largest factor as `stretch`.

-- Sums of weights that are not whole can be off in their last bits.
local ROUNDING = 1e-12

-- Returns each node's neighbours in the spanner, or nil and a node whose value is no list of neighbours.
local function kept_edges(graph, values)
	local lists, is_kept = {}, {}
	for _, id in graph.ids do
		lists[id], is_kept[id] = {}, {}
	end
	for _, id in graph.ids do
		local named, ids_by_name = values[id] or {}, {}
		if type(named) ~= "table" then
			return nil, id
		end
		for port, other in graph:neighbours(id) do
			ids_by_name[if graph.is_anonymous then port else other] = other
		end
		for _, name in named do
			local other = ids_by_name[name]
			if other == nil then
				return nil, id
			elseif not is_kept[id][other] then
				is_kept[id][other], is_kept[other][id] = true, true
				table.insert(lists[id], other)
				table.insert(lists[other], id)
			end
		end
	end
	return lists
end

function check(graph, values)
	local spanner, at_fault = kept_edges(graph, values)
	if spanner == nil then
		return false, `{graph:label(at_fault)} did not return a list of its neighbours`, { at_fault }
	end

	-- A path stretches no more than its worst edge, so it is enough to look at the edges.
	local worst, ends = 1, nil
	for _, id in graph.ids do
		measure("size", #spanner[id] / 2)
		local distances = graph:distances(id, spanner)
		for _, other in graph:neighbours(id) do
			if distances[other] == nil then
				return false, `the spanner has no path from {graph:label(id)} to {graph:label(other)}`, { id, other }
			elseif distances[other] > worst * graph:weight(id, other) then
				worst, ends = distances[other] / graph:weight(id, other), { id, other }
			end
		end
	end

	-- An edge of weight 0 can stretch without limit.
	measure("stretch", math.min(worst, 1e100))
	if worst > (args.stretch or 3) * (1 + ROUNDING) then
		return false, `the edge between {graph:label(ends[1])} and {graph:label(ends[2])} is stretched {worst} times`, ends
	end
	return true
end
