import tomlkit

TEXT = """# A shop
title = "Tea"
opened = 1979-05-27T07:32:00Z

[owner]
name = 'Ada'
ports = [8001, 8002]
limits = { low = 1.5, high = true }

[[goods]]
name = "green"
"""

document = tomlkit.parse(TEXT)
document["owner"]["name"] = "Grace"
document["owner"]["ports"].append(8003)
table = tomlkit.table()
table.add("depth", 3)
table.add(tomlkit.comment("in metres"))
document.add("cellar", table)
del document["title"]
print(tomlkit.dumps(document), document.unwrap())
