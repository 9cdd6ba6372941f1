-- Flooding. Node 0 has the news, and every node passes it on once.
-- A node returns its distance in hops, or nil if the news never comes.

local News = message("news", {})

function run(node)
	-- No path has n edges, so silence until round n means that there is none.
	if node.id ~= 0 and #node:next_message(node.n) == 0 then
		return nil
	end
	local distance = node.round - 1
	node:show { distance = distance }
	node:broadcast(News {})
	return distance
end
