// Counties follows the date without being drawn again. While a reader steps through days, the next is fetched ahead.
{
  const DAYS_KEPT = 60;
  const days = new Map();
  let wanted, dayShown, placedByUs, searchShown;

  function figuresOn(date, indicator, refresh) {
    const query = new URLSearchParams(searchWith({ date, indicator }));
    query.sort();
    const key = `${refresh} ${query}`;
    if (days.size > DAYS_KEPT) days.clear();
    if (!days.has(key)) {
      const reply = fetch(`${ROOT}/counties.json?${query}`).then((response) => (response.ok ? response.json() : null));
      days.set(key, reply.catch(() => null).then((figures) => figures ?? void days.delete(key)));
    }
    return days.get(key);
  }

  // Plotly takes several frames to draw every shape anew, though only the colours have changed.
  function recolour({ locations, z, colorscale }) {
    const colours = new Map(locations.map((area, index) => [area, colorscale[2 * z[index]][1]]));
    for (const shape of document.querySelectorAll("#county-map .choroplethlocation")) {
      shape.setAttribute("fill", colours.get(shape.__data__.loc) ?? "none");
    }
  }

  const nextFrame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));

  // Any other change draws the whole page again.
  function isSamePage({ path, refresh, ...chosen }) {
    const asked = Object.fromEntries(new URLSearchParams(searchWith({ date: null })));
    const names = Object.keys({ ...asked, ...chosen });
    return location.pathname.startsWith(ROOT + path) && names.every((name) => (asked[name] ?? "") === (chosen[name] ?? ""));
  }

  // The map and table are changed directly, which is quicker, and Dash is told a moment later. Gives null if overtaken.
  // The default indicator depends on the date, so the one on screen is named.
  async function show(date, indicator, page) {
    const { set_props } = dash_clientside;
    const mine = (wanted = Symbol());
    const isWanted = () => wanted === mine && isSamePage(page);
    const figures = isWanted() && structuredClone(await figuresOn(date, indicator, page.refresh));
    if (!figures || !isWanted()) return null;
    const { day, figure, rows } = figures;
    recolour(figure.data[0]);
    dash_ag_grid.getApiAsync("county-table").then((grid) => isWanted() && grid.setGridOption("rowData", rows));
    for (const part of ["answer", "legend", "foot"]) set_props(`county-${part}`, { children: figures[part] });
    await nextFrame();
    if (!isWanted()) return null;
    if (Math.abs(day - dayShown) === 1) figuresOn(isoDate(2 * day - dayShown), indicator, page.refresh);
    dayShown = day;
    nextFrame().then(() => {
      if (!isWanted()) return;
      set_props("county-table", { rowData: rows });
      set_props("county-map", { figure });
    });
    return day;
  }

  window.dash_clientside = {
    ...window.dash_clientside,
    counties: {
      followSlider(day, indicator, shown) {
        const isOurs = day === placedByUs;
        placedByUs = null;
        if (isOurs || !shown.drawn_for) return;
        show(isoDate(day), indicator, shown.drawn_for).then((isShown) => {
          const search = searchWith({ date: isoDate(day) });
          if (isShown && search !== location.search) dash_clientside.set_props("url", { search: (searchShown = search) });
        });
      },

      async followDate(search, indicator, onSlider, { drawn_for: page }) {
        const { no_update, callback_context: context } = dash_clientside;
        const isShown = search === searchShown;
        searchShown = null;
        if (isShown || !context.triggered_id || !page) return no_update;
        const day = await show(new URLSearchParams(search).get("date"), indicator, page);
        return day === null || day === onSlider ? no_update : (placedByUs = day);
      },

      showRow(hover) {
        const grid = dash_ag_grid.getApi("county-table");
        const row = hover && grid.getRowNode(hover.points[0].location);
        if (!row) return grid.deselectAll();
        row.setSelected(true);
        grid.ensureNodeVisible(row);
      },
    },
  };
}
