package garden.web;

import garden.model.Plot;
import garden.work.Plots;
import javax.inject.*;
import org.springframework.core.convert.converter.Converter;

public class PlotById implements Converter<String, Plot> {
    @Inject private Provider<Plots> plots;

    @Override
    public Plot convert(String id) { return plots.get().find(Long.parseLong(id)); }
}
