-- Label propagation, after Raghavan, Albert and Kumara. A node takes the label that weighs most
-- among its neighbours, for `args.steps` rounds. Each node returns its label.

local Label = message("label", { label = "id" })

local function heaviest(node, inbox)
	local weights = {}
	for _, m in inbox do
		weights[m.label] = (weights[m.label] or 0) + node:weight(m.from)
	end
	local most, best = 0, {}
	for label, weight in weights do
		if weight > most then
			most, best = weight, { label }
		elseif weight == most then
			table.insert(best, label)
		end
	end
	return best[node:random(#best) + 1]
end

function run(node)
	local label = node.id
	for _ = 1, args.steps or 30 do
		node:show { label = label }
		node:broadcast(Label { label = label })
		local inbox = node:next_round()
		-- If all moved at once, two neighbours could swap labels for ever.
		if #inbox > 0 and node:random() < 0.7 then
			label = heaviest(node, inbox)
		end
	end
	node:show { label = label }
	return label
end
