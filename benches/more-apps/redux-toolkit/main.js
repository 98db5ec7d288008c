const { configureStore, createAsyncThunk, createEntityAdapter, createListenerMiddleware, createSelector, createSlice } = require("@reduxjs/toolkit");

const adapter = createEntityAdapter({ sortComparer: (a, b) => a.title.localeCompare(b.title) });
const load = createAsyncThunk("todos/load", async (titles) => titles.map((title, id) => ({ id, title, done: false })));
const todos = createSlice({
  name: "todos",
  initialState: adapter.getInitialState(),
  reducers: {
    finished(state, action) { state.entities[action.payload].done = true; },
    removed: adapter.removeOne,
  },
  extraReducers: (builder) => builder.addCase(load.fulfilled, (state, action) => adapter.setAll(state, action.payload)),
});

const listeners = createListenerMiddleware();
listeners.startListening({ actionCreator: todos.actions.finished, effect: (action) => console.log(action.type) });
const store = configureStore({ reducer: { todos: todos.reducer }, middleware: (defaults) => defaults().prepend(listeners.middleware) });
const { selectAll } = adapter.getSelectors((state) => state.todos);
const countOpen = createSelector(selectAll, (all) => all.filter((todo) => !todo.done).length);
store.subscribe(() => console.log(countOpen(store.getState())));

store.dispatch(load(["write", "test", "ship"])).then(() => {
  store.dispatch(todos.actions.finished(0));
  store.dispatch(todos.actions.removed(1));
});
