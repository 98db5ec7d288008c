const { z } = require("zod");

const user = z.object({ name: z.string().min(2), age: z.number().int().optional(), tags: z.array(z.enum(["a", "b"])) });
const event = z.union([user.refine((it) => it.name !== "root"), z.tuple([z.literal("id"), z.coerce.number()])]);
console.log(event.parse({ name: "Ada", tags: ["a"] }), event.parse(["id", "7"]), user.safeParse({ name: 1 }).error.format());
