-- Luby's maximal independent set. A node joins if it draws more than all its undecided neighbours,
-- who then leave. Each node returns whether it is a member.

local Draw = message("draw", { value = 32 })
local Joined = message("joined", {})

function run(node)
	while true do
		local mine, wins = node:random(2 ^ 32), true
		node:broadcast(Draw { value = mine })
		for _, m in node:next_round() do
			if m.value >= mine then
				wins = false
			end
		end

		if wins then
			node:broadcast(Joined {})
		end
		local joined = node:next_round()
		if wins or #joined > 0 then
			node:show { member = wins }
			return wins
		end
	end
end
