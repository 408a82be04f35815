//! The host's musical position, as the analyzer takes it.

use nice_plug::prelude::Transport as HostTransport;
use pitchfall::Transport;

/// `None` while the host is stopped, or gives no usable tempo and position.
pub(crate) fn musical_position(host: &HostTransport) -> Option<Transport> {
    if !host.playing {
        return None;
    }
    let tempo_bpm = host.tempo.filter(|bpm| bpm.is_finite() && *bpm > 0.0)?;
    let position_quarters = host.pos_beats().filter(|quarters| quarters.is_finite())?;
    let mut transport = Transport::new(position_quarters, tempo_bpm);

    let positive = |part: Option<i32>| u16::try_from(part?).ok().filter(|&part| part > 0);
    if let Some(signature) =
        positive(host.time_sig_numerator).zip(positive(host.time_sig_denominator))
    {
        let bar_quarters = 4.0 * f64::from(signature.0) / f64::from(signature.1);
        // CLAP has no flag for "no bar", so such hosts send zeros. A bar that does not hold the
        // position is ignored, and bars are counted from the start of the timeline instead.
        let holds_position =
            |start: &f64| (-1e-3..bar_quarters + 1e-3).contains(&(position_quarters - start));
        let host_start = host.bar_start_pos_beats.filter(holds_position);
        let start = host_start.unwrap_or((position_quarters / bar_quarters).floor() * bar_quarters);
        transport.time_signature = signature;
        transport.bar_start_quarters = start;
        transport.bar =
            host_start.and(host.bar_number).unwrap_or((start / bar_quarters).round() as i32);
    }
    Some(transport)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn playing_six_eight(position_quarters: f64) -> HostTransport {
        let mut host = HostTransport::new(48_000.0);
        host.playing = true;
        host.tempo = Some(90.0);
        host.pos_beats = Some(position_quarters);
        (host.time_sig_numerator, host.time_sig_denominator) = (Some(6), Some(8));
        host
    }

    #[test]
    fn the_hosts_own_bar_is_used() {
        let mut host = playing_six_eight(8.5);
        (host.bar_start_pos_beats, host.bar_number) = (Some(8.0), Some(2));
        let transport = musical_position(&host).unwrap();
        assert_eq!((transport.position_quarters, transport.tempo_bpm), (8.5, 90.0));
        assert_eq!((transport.bar_start_quarters, transport.bar), (8.0, 2));
        assert_eq!(transport.time_signature, (6, 8));
    }

    #[test]
    fn bars_are_counted_when_the_host_sends_zeros() {
        let mut host = playing_six_eight(10.0);
        (host.bar_start_pos_beats, host.bar_number) = (Some(0.0), Some(0));
        let transport = musical_position(&host).unwrap();
        assert_eq!((transport.bar_start_quarters, transport.bar), (9.0, 3));
    }

    #[test]
    fn a_stopped_or_senseless_transport_is_none() {
        let faults: [fn(&mut HostTransport); 4] = [
            |host| host.playing = false,
            |host| host.tempo = Some(0.0),
            |host| host.tempo = None,
            |host| host.pos_beats = Some(f64::NAN),
        ];
        for fault in faults {
            let mut host = playing_six_eight(1.0);
            fault(&mut host);
            assert_eq!(musical_position(&host), None);
        }
    }
}
