-- A vertex cover: each node returns whether it is in the cover, and every edge must have an end there.
-- Crashed nodes and their edges do not count. It measures the cover's `size`.

function check(graph, values)
	local size = 0
	for _, id in graph.ids do
		if graph:has_crashed(id) then
			continue
		elseif values[id] ~= nil and type(values[id]) ~= "boolean" then
			return false, `{graph:label(id)} returned neither true nor false`, { id }
		elseif values[id] then
			size += 1
			continue
		end
		for _, other in graph:neighbours(id) do
			if not values[other] and not graph:has_crashed(other) then
				return false, `the edge between {graph:label(id)} and {graph:label(other)} is not covered`, { id, other }
			end
		end
	end
	measure("size", size)
	return true
end
