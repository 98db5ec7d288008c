const { CamelCasePlugin, DummyDriver, Kysely, PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler, sql } = require("kysely");

const db = new Kysely({
  dialect: {
    createAdapter: () => new PostgresAdapter(),
    createDriver: () => new DummyDriver(),
    createIntrospector: (kysely) => new PostgresIntrospector(kysely),
    createQueryCompiler: () => new PostgresQueryCompiler(),
  },
  plugins: [new CamelCasePlugin()],
});

const table = db.schema.createTable("orders").ifNotExists()
  .addColumn("id", "serial", (column) => column.primaryKey())
  .addColumn("userId", "integer", (column) => column.references("users.id").onDelete("cascade").notNull());
const report = db.selectFrom("users as u").innerJoin("orders", "orders.userId", "u.id")
  .select((eb) => ["u.id", eb.fn.sum("orders.total").as("spent")])
  .where((eb) => eb.or([eb("u.country", "in", ["DK", "NL"]), eb("u.createdAt", ">", sql`now()`)]))
  .groupBy("u.id").orderBy("spent", "desc").limit(10);
console.log(table.compile().sql, report.compile().sql);

db.transaction().execute(async (trx) => {
  await trx.insertInto("users").values({ id: 1 }).onConflict((conflict) => conflict.column("id").doNothing()).execute();
  await trx.updateTable("orders").set({ total: 0 }).where("userId", "=", 1).returningAll().execute();
}).then(() => db.destroy());
