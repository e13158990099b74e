// As put_vertices, where none of them is there yet. That is twice as fast.
UNWIND range(0, size($id) - 1) AS i
CREATE (v:Vertex {
  orchestrator: true, campaign: $name, id: $id[i],
  withdrawn: $withdrawn[i], altruist: $altruist[i], pra: $pra[i]
})
FOREACH (attributes IN $attributes[i..i + 1] | SET v += attributes)
RETURN collect(elementId(v))
