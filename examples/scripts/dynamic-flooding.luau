-- Flooding where the edges change in every round. A node that has the token must keep on sending it, since
-- its neighbours are new. If each round's graph is connected, some node learns it in each, so n - 1 rounds
-- are enough. One node's input is the token, a number below 2^16, and every node returns it.

local Token = message("token", { value = 16 })

function run(node)
	local token = node.input
	for _ = 1, node.n - 1 do
		node:show { has_token = token ~= nil }
		if token then
			node:broadcast(Token { value = token })
		end
		for _, m in node:next_round() do
			token = m.value
		end
	end
	return token
end
