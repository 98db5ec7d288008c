// The benchmark copies the package's source to ./src, because Jelly does not read TypeScript inside node_modules.
import { MutationObserver, QueryClient, QueryObserver, dehydrate, hydrate } from "./src/index.ts";

interface Todo { id: number; title: string }

const stored: Todo[] = [{ id: 1, title: "write" }];
const todos = { queryKey: ["todos"], queryFn: async (): Promise<Todo[]> => [...stored] };
const client = new QueryClient({ defaultOptions: { queries: { retry: false, staleTime: Infinity } } });
client.mount();

const observer = new QueryObserver(client, { ...todos, select: (list: Todo[]) => list.length });
const unsubscribe = observer.subscribe((result) => console.log(result.status, result.data));
await client.fetchQuery(todos);

const add = new MutationObserver(client, {
  mutationFn: async (title: string) => stored.push({ id: stored.length + 1, title }),
  onSuccess: () => client.invalidateQueries({ queryKey: ["todos"] }),
});
await add.mutate("test");
await client.prefetchQuery({ queryKey: ["broken"], queryFn: () => Promise.reject(new Error("broken")) });
await client.fetchInfiniteQuery({
  queryKey: ["pages"],
  queryFn: ({ pageParam }) => stored.slice(pageParam, pageParam + 1),
  initialPageParam: 0,
  getNextPageParam: (_page: Todo[], pages: Todo[][]) => pages.length,
  pages: 2,
});

const copy = new QueryClient();
hydrate(copy, dehydrate(client));
console.log(copy.getQueryData<Todo[]>(["todos"]));
unsubscribe();
client.unmount();
client.clear();
