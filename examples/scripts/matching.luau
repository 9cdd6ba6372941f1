-- A maximal matching, after Israeli and Itai. In each phase a coin makes a free node a proposer or
-- an acceptor. Each node returns its partner's id, or nil.

local Free = message("free", {})
local Propose = message("propose", {})
local Accept = message("accept", {})

local function any_sender(node, inbox)
	return inbox[node:random(#inbox) + 1].from
end

function run(node)
	while true do
		node:broadcast(Free {})
		local free = node:next_round()
		if #free == 0 then
			return nil
		end

		local proposes = node:random(2) == 0
		node:show { role = if proposes then "proposer" else "acceptor" }
		if proposes then
			node:send(any_sender(node, free), Propose {})
		end
		local proposals = node:next_round()

		local partner = nil
		if not proposes and #proposals > 0 then
			partner = any_sender(node, proposals)
			node:send(partner, Accept {})
		end
		for _, m in node:next_round() do
			partner = m.from
		end
		if partner then
			node:show { role = "matched", partner = partner }
			return partner
		end
	end
end
